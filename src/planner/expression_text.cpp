#include "planner/expression_text.h"

#include "value/interrupts.h"
#include "value/literal.h"

namespace tendril::plan {
namespace {

using bound::Op;

constexpr size_t longest_text = 200;

// How an operation is written: "%0" stands for an operand, "%a" for a local variable, "%n" for the
// name, and "%,", "%&", "%|" and "%^" for all operands, joined by commas, AND, OR and XOR.
std::string_view form_of(const bound::Expr& expr) {
  switch (expr.op) {
    case Op::Parameter: return "$%n";
    case Op::Property: return "%0.%n";
    case Op::Subscript: return "%0[%1]";
    case Op::Slice: return "%0[%1..%2]";
    case Op::List: return "[%,]";
    case Op::Map: return "{%,}";
    case Op::MapProjection: return "%0 %1";
    case Op::And: return "(%&)";
    case Op::Or: return "(%|)";
    case Op::Xor: return "(%^)";
    case Op::Not: return "NOT %0";
    case Op::Negate: return "-%0";
    case Op::IsNull: return "%0 IS NULL";
    case Op::IsTyped: return "%0 IS :: %n";
    case Op::HasLabel: return "%0:%n";
    case Op::HasAllLabels: return "%0:$all(%1)";
    case Op::HasAnyLabel: return "%0:$any(%1)";
    case Op::Equal: return "%0 = %1";
    case Op::NotEqual: return "%0 <> %1";
    case Op::Less: return "%0 < %1";
    case Op::LessEqual: return "%0 <= %1";
    case Op::Greater: return "%0 > %1";
    case Op::GreaterEqual: return "%0 >= %1";
    case Op::In: return "%0 IN %1";
    case Op::Binary: return "(%0 %n %1)";
    case Op::Aggregate:
      if (expr.args.empty()) return "count(*)";
      return expr.index != 0 ? "%n(DISTINCT %,)" : "%n(%,)";
    case Op::Call:
    case Op::Coalesce: return "%n(%,)";
    case Op::Case: return "CASE WHEN %1 THEN %2 ... END";
    case Op::Let: return "%1";
    case Op::Comprehension: return expr.args[2] ? "[%a IN %0 | %2]" : "[%a IN %0 WHERE %1]";
    case Op::All: return "all(%a IN %0 WHERE %1)";
    case Op::Any: return "any(%a IN %0 WHERE %1)";
    case Op::None: return "none(%a IN %0 WHERE %1)";
    case Op::Single: return "single(%a IN %0 WHERE %1)";
    case Op::Reduce: return "reduce(%1, %a IN %0 | %2)";
    case Op::Path: return "path(%,)";
    case Op::GroupVariable: return "elements(%0)";
    case Op::EachRepetition: return "throughout(%0, %1)";
    case Op::Once: return "%0";
    default: return "%n";
  }
}

class Printer {
 public:
  explicit Printer(const Plan& plan) : plan_(plan) {}

  std::string text(const bound::Expr& expr) && {
    print(&expr);
    if (text_.size() <= longest_text) return std::move(text_);
    size_t end = longest_text;
    while ((static_cast<unsigned char>(text_[end]) & 0xC0) == 0x80) --end;
    return text_.substr(0, end) + "...";
  }

 private:
  void print(const bound::Expr* expr) {
    check_depth();
    if (expr == nullptr || text_.size() > longest_text) return;
    if (expr->op == Op::Constant) return append(to_literal(expr->value));
    if (expr->op == Op::Variable) return append(name_of(expr->slot, plan_));
    const std::string_view form = form_of(*expr);
    for (size_t i = 0; i < form.size(); ++i) {
      if (form[i] == '%') {
        substitute(*expr, form[++i]);
      } else {
        text_ += form[i];
      }
    }
  }

  void substitute(const bound::Expr& expr, char code) {
    switch (code) {
      case 'n': return append(expr.function != nullptr ? expr.function->name : expr.name);
      case 'a': return append(name_of(expr.locals[0], plan_));
      case ',': return print_operands(expr, ", ");
      case '&': return print_operands(expr, " AND ");
      case '|': return print_operands(expr, " OR ");
      case '^': return print_operands(expr, " XOR ");
      default: return print(expr.args[static_cast<size_t>(code - '0')].get());
    }
  }

  void print_operands(const bound::Expr& expr, std::string_view separator) {
    for (size_t i = 0; i < expr.args.size() && text_.size() <= longest_text; ++i) {
      if (i > 0) append(separator);
      if (expr.op == Op::Map) append(std::string(expr.value.as_list()[i].as_string()) + ": ");
      print(expr.args[i].get());
    }
  }

  void append(std::string_view more) { text_ += more; }

  const Plan& plan_;
  std::string text_;
};

}  // namespace

std::string name_of(Slot slot, const Plan& plan) {
  const std::string& name = plan.variable(slot).name;
  return name.empty() ? "_" + std::to_string(static_cast<uint32_t>(slot)) : name;
}

std::string text_of(const bound::Expr& expr, const Plan& plan) { return Printer(plan).text(expr); }

}  // namespace tendril::plan

// Finding entities by id, through an index, or through a hash table built for the query.
#include <charconv>
#include <cmath>

#include "executor/evaluate.h"
#include "executor/operator.h"
#include "executor/place_seek.h"
#include "executor/row_set.h"
#include "graph/id_map.h"
#include "value/compare.h"
#include "value/interrupts.h"
#include "value/operators.h"

namespace tendril::executor {
namespace {

// Goes through each combination of the values that a row gives for the keys.
class Seek : public RowExpander {
 public:
  Seek(const plan::Seek& seek, const Wiring& wiring)
      : RowExpander(wiring), seek_(seek), keys_(seek.keys.size()), choices_(seek.keys.size()) {}

 protected:
  // Starts on `keys_`.
  virtual void look_up() = 0;
  // Adds rows for those keys. Returns false once there are no more.
  virtual bool add_found(size_t room) = 0;

  void open() override {
    is_looking_ = false;
    combinations_ = 1;
    for (size_t i = 0; i < keys_.size(); ++i) {
      const plan::Seek::Key& key = seek_.keys[i];
      keys_[i] = evaluate(*key.value, context_, 0);
      // An index holds NaN equal to itself.
      if (keys_[i].is_null() || (key.is_exact && !equals(keys_[i], keys_[i]).is_true())) {
        combinations_ = 0;
      }
      if (!key.is_list || keys_[i].is_null()) continue;
      choices_[i] = distinct_items(operators::items_of(keys_[i]));
      if (__builtin_mul_overflow(combinations_, choices_[i].size(), &combinations_)) {
        combinations_ = SIZE_MAX;  // the query will be cancelled long before
      }
    }
    next_ = 0;
  }

  const plan::Seek& seek_;
  ValueList keys_;

 private:
  static ValueList distinct_items(ListView list) {
    RowSet seen(1);
    ValueList items;
    for (const Value& item : list) {
      check_interrupts();
      if (!item.is_null() && seen.insert(&item).second) items.push_back(item);
    }
    return items;
  }

  bool fill(size_t room) final {
    if (!is_looking_) {
      if (next_ == combinations_) return false;
      size_t rest = next_++;
      for (size_t i = keys_.size(); i-- > 0;) {
        if (!seek_.keys[i].is_list) continue;
        keys_[i] = choices_[i][rest % choices_[i].size()];
        rest /= choices_[i].size();
      }
      look_up();
    }
    is_looking_ = add_found(room);
    return is_looking_ || next_ < combinations_;
  }

  std::vector<ValueList> choices_;
  size_t combinations_ = 0;
  size_t next_ = 0;
  bool is_looking_ = false;
};

class IdSeek final : public Seek {
 public:
  using Seek::Seek;

 private:
  // The id that id(), elementId() or the entity itself would have to equal the value.
  static std::optional<int64_t> id_in(const Value& value) {
    if (value.is(Type::Integer) || value.is_entity()) return value.entity_id();
    if (value.is(Type::Float) && std::abs(value.as_float()) < 0x1p62) {
      return static_cast<int64_t>(value.as_float());
    }
    if (!value.is(Type::String)) return std::nullopt;
    const std::string_view text = value.as_string();
    int64_t id = 0;
    const auto outcome = std::from_chars(text.data(), text.data() + text.size(), id);
    return outcome.ec == std::errc() ? std::optional(id) : std::nullopt;
  }

  void open() override {
    Seek::open();
    seen_.clear();
  }

  void look_up() override {}

  bool add_found(size_t /*room*/) override {
    const std::optional<int64_t> id = id_in(keys_[0]);
    // A list may spell one id in several ways.
    if (!id || (seek_.keys[0].is_list && !seen_.insert(*id))) return false;
    Value entity = context_.graph().find(seek_.entity, *id);
    if (!entity.is_null()) add_row(std::move(entity));
    return false;
  }

  IdSet seen_;
};

class IndexSeek final : public Seek {
 public:
  using Seek::Seek;
  void release() override { cursor_.reset(); }

 private:
  void look_up() override {
    KeyRange range{.equal = keys_, .descending = seek_.descending};
    if (seek_.lower) range.lower = &(lower_ = evaluate(*seek_.lower, context_, 0));
    if (seek_.upper) range.upper = &(upper_ = evaluate(*seek_.upper, context_, 0));
    if (seek_.prefix) {
      range.lower = &(lower_ = evaluate(*seek_.prefix, context_, 0));
      range.upper = after_prefix();
    }
    is_empty_ = (range.lower != nullptr && lower_.is_null()) || (seek_.upper && upper_.is_null()) ||
                (seek_.prefix && !lower_.is(Type::String));
    if (is_empty_) return;
    if (!cursor_) cursor_ = context_.graph().store().schema().open_index(seek_.index);
    cursor_->seek(range);
  }

  // A string after all that start with `lower_`: the same with its last byte raised by one.
  const Value* after_prefix() {
    std::string text(lower_.is(Type::String) ? lower_.as_string() : "");
    if (text.empty()) return nullptr;
    ++text.back();  // it need not stay valid UTF-8: strings are ordered by their bytes
    return &(upper_ = Value::string(text));
  }

  bool add_found(size_t room) override {
    if (is_empty_) return false;
    if (ids_.size() < room) ids_.resize(room);
    const size_t count = cursor_->next({ids_.data(), room});
    for (size_t i = 0; i < count; ++i) {
      Value entity = seek_.entity == EntityKind::Node
                         ? Value::node(NodeId{ids_[i]})
                         : context_.graph().find(seek_.entity, ids_[i]);
      if (!entity.is_null()) add_row(std::move(entity));
    }
    return count > 0;
  }

  std::unique_ptr<IndexCursor> cursor_;
  Value lower_;
  Value upper_;
  Array<int64_t> ids_;
  bool is_empty_ = false;
};

class HashSeek final : public Seek {
 public:
  using Seek::Seek;

 private:
  static constexpr uint32_t none = UINT32_MAX;
  struct Entry {
    NodeId node;
    uint32_t next;  // with the same key
  };
  struct Chain {
    uint32_t first;
    uint32_t last;
  };

  void build() {
    values_.clear();
    chains_.clear();
    entries_.clear();
    Reader& reader = context_.reader();
    const auto label = seek_.label.empty() ? std::nullopt : reader.find_label(seek_.label);
    if (!label && !seek_.label.empty()) return;
    const auto cursor = reader.scan_nodes(label);
    Array<NodeId> nodes(batch_size);
    Array<int64_t> ids(batch_size);
    Column column(batch_size);
    Value* const values = column.data();
    while (const size_t count = cursor->next(nodes)) {
      check_interrupts();
      for (size_t i = 0; i < count; ++i) ids[i] = static_cast<int64_t>(nodes[i]);
      reader.fetch(EntityKind::Node, {ids.data(), count}, {&seek_.keys[0].name, 1}, {&values, 1});
      for (size_t i = 0; i < count; ++i) {
        if (!values[i].is_null()) add_entry(values[i], nodes[i]);
      }
    }
  }

  void add_entry(const Value& key, NodeId node) {
    const auto position = static_cast<uint32_t>(entries_.size());
    entries_.push_back({node, none});
    const auto [number, is_new] = values_.insert(&key);
    if (is_new) return chains_.push_back({position, position});
    entries_[chains_[number].last].next = position;
    chains_[number].last = position;
  }

  void look_up() override {
    if (built_after_ != context_.updates) build();
    built_after_ = context_.updates;
    const std::optional<uint32_t> number = values_.find(keys_.data());
    position_ = number ? chains_[*number].first : none;
  }

  bool add_found(size_t room) override {
    for (; position_ != none && room > 0; --room) {
      add_row(Value::node(entries_[position_].node));
      position_ = entries_[position_].next;
    }
    return position_ != none;
  }

  RowSet values_{1};
  Array<Chain> chains_;
  Array<Entry> entries_;
  std::optional<uint64_t> built_after_;
  uint32_t position_ = none;
};

}  // namespace

OperatorPtr make_operator(const plan::Seek& seek, const Wiring& wiring) {
  if (seek.via == plan::Seek::Via::Id) return std::make_unique<IdSeek>(seek, wiring);
  if (seek.via == plan::Seek::Via::Index) return std::make_unique<IndexSeek>(seek, wiring);
  if (seek.via == plan::Seek::Via::Place) return make_place_seek(seek, wiring);
  return std::make_unique<HashSeek>(seek, wiring);
}

}  // namespace tendril::executor

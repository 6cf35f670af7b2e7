#include "executor/place_seek.h"

#include "executor/evaluate.h"
#include "places/polygon.h"

namespace tendril::executor {
namespace {

class PlaceSeek final : public RowExpander {
 public:
  PlaceSeek(const plan::Seek& seek, const Wiring& wiring) : RowExpander(wiring), seek_(seek) {}
  void release() override { cursor_.reset(); }

 private:
  void open() override {
    is_empty_ = true;
    if (seek_.near) {
      seek_near();
    } else if (seek_.polygon) {
      seek_polygon();
    } else {
      seek_box(point_in(*seek_.lower), point_in(*seek_.upper));
    }
  }

  // Or null.
  Value point_in(const bound::Expr& expr) {
    Value point = evaluate(expr, context_, 0);
    require_type(point, Type::Point, "a place", expr.offset);
    return point;
  }

  void seek_near() {
    Value centre = point_in(*seek_.near);
    KeyRange range{.near = &centre};
    if (seek_.radius) {
      const Value radius = evaluate(*seek_.radius, context_, 0);
      if (centre.is_null() || !radius.is_number() || !(radius.as_number() >= 0)) return;
      range.radius = radius.as_number();
    } else if (centre.is_null()) {  // every distance is null, so any order will do
      centre = Value::point({srid::cartesian, 0, 0, 0});
    }
    start(range);
  }

  void seek_polygon() {
    const Value shape = evaluate(*seek_.polygon, context_, 0);
    require_type(shape, {Type::List, Type::Map}, "a polygon", seek_.polygon->offset);
    if (shape.is_null()) return;
    const auto [lower, upper] = places::Polygon(shape).bounds();
    seek_box(Value::point(lower), Value::point(upper));
  }

  void seek_box(const Value& lower, const Value& upper) {
    if (!lower.is_null() && !upper.is_null()) start({.lower = &lower, .upper = &upper});
  }

  void start(const KeyRange& range) {
    if (!cursor_) cursor_ = context_.graph().store().schema().open_index(seek_.index);
    cursor_->seek(range);
    is_empty_ = false;
  }

  bool fill(size_t room) override {
    if (is_empty_) return false;
    ids_.resize(room);
    const size_t count = cursor_->next(ids_);
    for (const int64_t id : std::span(ids_).first(count)) {
      add_row(seek_.entity == EntityKind::Node ? Value::node(NodeId{id})
                                               : context_.graph().find(seek_.entity, id));
    }
    return count > 0;
  }

  const plan::Seek& seek_;
  std::unique_ptr<IndexCursor> cursor_;
  Array<int64_t> ids_;
  bool is_empty_ = true;
};

}  // namespace

OperatorPtr make_place_seek(const plan::Seek& seek, const Wiring& wiring) {
  return std::make_unique<PlaceSeek>(seek, wiring);
}

}  // namespace tendril::executor

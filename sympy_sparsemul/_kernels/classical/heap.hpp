// A max-heap of rows by key. Rows that meet an equal key on their way up share its node.
#pragma once

#include <vector>

#include "../support/buffer.hpp"

namespace sparsemul {

template <class Words>
class ProductHeap {
 public:
  explicit ProductHeap(Words words) : words_(words), nodes_(words + 1) {}

  bool is_empty() const { return !size_; }
  const u64* top() const { return node(1); }

  void push(u32 row, const u64* key) {
    if (row >= next_.size()) next_.resize(size_t(row) + 1);
    // Neighbouring rows often reach the same key, so the latest place is tried first.
    if (latest_ && latest_ <= size_ && !order(key, latest_)) return link(row, latest_);
    size_t place = size_ + 1;
    for (; place > 1; place /= 2) {
      const int above = order(key, place / 2);
      if (!above) return link(row, latest_ = place / 2);
      if (above < 0) break;
    }
    nodes_.extend(words_ + 1);
    for (size_t at = ++size_; at > place; at /= 2) move(at, at / 2);
    copy_limbs(node(place), key, words_), node(place)[words_] = none;
    link(row, latest_ = place);
  }

  // Appends the rows of the top node.
  void pop(std::vector<u32>& rows) {
    for (u32 row = u32(node(1)[words_]); row != none; row = next_[row]) rows.push_back(row);
    // The hole goes down to a leaf with no branch to mispredict, and the last node seldom rises.
    const size_t last = size_--;
    size_t at = 1;
    for (size_t child = 2; child <= size_; child = 2 * at) {
      child += is_below(node(child), node(child + 1));
      if (child == last) break;
      move(at, child), at = child;
    }
    for (; at > 1 && is_below(node(at / 2), node(last)); at /= 2) move(at, at / 2);
    move(at, last);
    nodes_.resize(last * (words_ + 1));
  }

 private:
  static constexpr u32 none = ~u32(0);

  // A key and then the first of its rows. Places count from 1.
  u64* node(size_t place) const { return &nodes_[place * (words_ + 1)]; }
  int order(const u64* key, size_t place) const { return compare(key, node(place), words_); }
  void move(size_t to, size_t from) { copy_limbs(node(to), node(from), words_ + 1); }
  void link(u32 row, size_t place) { next_[row] = u32(std::exchange(node(place)[words_], row)); }

  bool is_below(const u64* a, const u64* b) const {
    return words_ == 1 ? *a < *b : compare(a, b, words_) < 0;
  }

  Words words_;
  Buffer<u64> nodes_;
  Buffer<u32> next_;
  size_t size_ = 0, latest_ = 0;
};

}  // namespace sparsemul

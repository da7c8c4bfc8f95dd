// Where one variable's exponent sits in a packed key.
#pragma once

#include <tuple>

#include "modulus.hpp"

namespace sparsemul {

// Bit offset, bit width, divisor and radix; see packed/layout.py.
using DigitSpec = std::tuple<size_t, size_t, u64, u64>;

class Digit {
 public:
  explicit Digit(const DigitSpec& spec)
      : offset_(std::get<0>(spec)),
        width_(std::get<1>(spec)),
        shares_field_(std::get<3>(spec) != 0),
        divisor_(std::get<2>(spec)),
        radix_(shares_field_ ? std::get<3>(spec) : 1) {}

  size_t limbs() const { return std::max<size_t>(1, (width_ + 63) / 64); }

  // Whether the digits of this one's field are all zero. It is false for a wide field.
  bool field_is_zero(const u64* key, size_t words) const {
    return width_ <= 64 && !(word_at(key, words, offset_) & low_mask(width_));
  }

  bool shares_field_with(const Digit& other) const { return offset_ == other.offset_; }

  // For a digit of one limb.
  u64 read(const u64* key, size_t words) const {
    const u64 field = word_at(key, words, offset_) & low_mask(width_);
    return shares_field_ ? radix_.reduce(divisor_.quotient(field)) : field;
  }

  // Adds the digit of each key of one word, times the weight, to `out`.
  void add_multiples(u64* __restrict out, const u64* keys, size_t count, u64 weight) const {
    if (offset_ >= 64) return;
    const u64 offset = offset_, mask = low_mask(width_);
    const WordDivisor divisor = divisor_, radix = radix_;
    if (!shares_field_) {
      for (size_t i = 0; i < count; i++) out[i] += (keys[i] >> offset & mask) * weight;
      return;
    }
    for (size_t i = 0; i < count; i++)
      out[i] += radix.reduce(divisor.quotient(keys[i] >> offset & mask)) * weight;
  }

  void read(u64* out, const u64* key, size_t words) const {
    if (width_ <= 64) {
      out[0] = read(key, words);
    } else {
      extract_bits(out, limbs(), key, words, offset_, width_);
    }
  }

 private:
  size_t offset_, width_;
  bool shares_field_;
  WordDivisor divisor_, radix_;
};

}  // namespace sparsemul

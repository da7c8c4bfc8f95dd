// Keys with one bit field of the same width for every variable, first variable highest.
//
// Fields are as wide as the words allow. So polynomials in the same variables nearly always share
// a packing, and their keys are compared and added as they are.
#pragma once

#include <optional>
#include <vector>

#include "../support/limbs.hpp"

namespace sparsemul {

// Bounds on exponents.
struct Range {
  i64 low = 0, high = 0;

  Range joined(Range other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
  Range operator+(Range other) const { return {low + other.low, high + other.high}; }
};

struct Packing {
  static constexpr size_t fewest_bits = 4, most_bits = 62;

  size_t nvars, bits, words;
  // What a field holds for the exponent 0: half its range if exponents may be negative, else 0.
  i64 bias;

  static std::optional<Packing> holding(size_t nvars, Range range) {
    const bool is_signed = range.low < 0;
    const u64 reach = u64(std::max(range.high, ~range.low));
    const size_t needed = std::max<size_t>(bit_length(reach) + is_signed, fewest_bits);
    if (needed > most_bits) return std::nullopt;
    const size_t fields = std::max<size_t>(nvars, 1), words = (fields * needed + 63) / 64;
    const size_t bits = std::min(64 * words / fields, most_bits);
    return Packing{nvars, bits, words, i64(is_signed) << (bits - 1)};
  }

  bool operator==(const Packing&) const = default;
  bool holds(Range range) const {
    return range.low >= -bias && range.high < (i64(1) << bits) - bias;
  }
  size_t offset(size_t variable) const { return (nvars - 1 - variable) * bits; }

  i64 exponent(const u64* key, size_t variable) const {
    const size_t at = offset(variable);
    return i64((words == 1 ? key[0] >> at : word_at(key, words, at)) & low_mask(bits)) - bias;
  }

  // The new exponent must fit its field.
  void raise(u64* key, size_t variable, i64 by) const {
    const size_t at = offset(variable), limb = at / 64;
    if (words == 1) return void(key[0] += u64(by) << at);
    const u128 shifted = u128(by < 0 ? -by : by) << at % 64;
    const auto change = by < 0 ? subtract_word : add_word;
    change(key + limb, words - limb, u64(shifted));
    change(key + limb + 1, words - limb - 1, u64(shifted >> 64));
  }

  // Writes the key of the constant term.
  void write_origin(u64* key) const {
    std::fill_n(key, words, 0);
    for (size_t variable = 0; bias && variable < nvars; variable++) raise(key, variable, bias);
  }

  std::vector<u64> origin() const {
    std::vector<u64> key(words);
    write_origin(key.data());
    return key;
  }
};

}  // namespace sparsemul

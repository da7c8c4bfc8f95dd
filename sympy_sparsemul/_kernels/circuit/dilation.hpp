// The substitution x -> w x modulo a transform prime: the term c x^e gets the coefficient c w^e.
#pragma once

#include "../transform/primes.hpp"

namespace sparsemul {

class Dilation {
 public:
  // Keys have up to `key_bits` bits, and about `uses` terms will be dilated.
  Dilation(const TransformPrime& prime, u64 w, size_t key_bits, size_t uses)
      : q(prime),
        order_(prime.value() - 1),
        inverse_(word_inverse(prime.value())),
        w_(w),
        is_wide_(key_bits > order_bits) {
    const u64 two_words[2] = {0, 1};
    radix = q.reduce(two_words, 2), radix_squared_ = q.multiply(radix, radix);
    const size_t bits = std::clamp<size_t>(key_bits, 1, order_bits);
    const size_t widest = std::clamp<size_t>(bit_length(uses), 7, 14) - 3;
    windows_ = (bits + widest - 1) / widest, window_ = (bits + windows_ - 1) / windows_;
    powers_.resize(windows_ << window_);
    u64 base = q.multiply(w, radix);
    for (u64 *row = powers_.data(), *end = row + powers_.size(); row != end;) {
      u64 power = radix;
      for (size_t i = 0; i >> window_ == 0; i++) *row++ = power, power = times(power, base);
      base = power;
    }
  }

  // a b / 2^64, where b is reduced.
  u64 times(u64 a, u64 b) const {
    const u128 product = u128(a) * b;
    const u64 reduced = u64(product >> 64) - high_product(u64(product) * inverse_, q.value());
    return std::min(reduced, reduced + q.value());
  }

  [[gnu::always_inline]] u64 dilated(u64 value, const u64* key, size_t words) const {
    u64 exponent = is_wide_ ? order_.reduce(key, words) : key[0];
    const u64 mask = low_mask(window_), *row = powers_.data();
    for (size_t i = 0; i < windows_; i++, exponent >>= window_, row += mask + 1)
      value = times(value, row[exponent & mask]);
    return value;
  }

  // The value times the key, over 2^64.
  [[gnu::always_inline]] u64 slope(u64 value, const u64* key, size_t words) const {
    return times(words == 1 ? key[0] : q.reduce(key, words), value);
  }

  u64 times_radix(u64 a) const { return times(a, radix_squared_); }

  // w to a signed power.
  u64 power(const u64* exponent, size_t limbs) const {
    return q.power(w_, order_.reduce_signed(exponent, limbs));
  }

  TransformPrime q;
  // 2^64 modulo q.
  u64 radix;

 private:
  static constexpr size_t order_bits = 50;

  WordModulus order_;
  u64 inverse_, w_, radix_squared_;
  bool is_wide_;
  size_t windows_, window_;
  // w^(digit << window) times 2^64, by window and digit.
  std::vector<u64> powers_;
};

}  // namespace sparsemul

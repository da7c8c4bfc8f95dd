// The substitution x -> w x modulo a transform prime: the term c x^e gets the coefficient c w^e.
#pragma once

#include "reducer.hpp"

namespace sparsemul {

// Consecutive terms after the substitution, and in the Euler derivative. All are in [0, q).
struct DilatedTerms {
  static constexpr size_t most = Reducer::most;
  double values[most], slopes[most];
};

// A signed number that is added to every key, as its effect on a value and on a key's residue.
struct KeyShift {
  double scale = 1, residue = 0;
};

class Dilation {
 public:
  // Keys have up to `key_bits` bits, and about `uses` terms will be dilated.
  Dilation(const TransformPrime& prime, u64 w, size_t key_bits, size_t uses)
      : q(prime),
        modulo_q_(prime.value()),
        modulo_order_(prime.value() - 1),
        w_(w),
        is_wide_(key_bits > order_bits) {
    const size_t bits = std::clamp<size_t>(key_bits, 1, order_bits);
    const size_t widest = std::clamp<size_t>(bit_length(uses), 7, 14) - 3;
    windows_ = (bits + widest - 1) / widest, window_ = (bits + windows_ - 1) / windows_;
    for (u64 row = 0, base = w; row < windows_; row++) {
      u64 power = 1;
      for (size_t i = 0; i >> window_ == 0; i++, power = q.multiply(power, base))
        powers_.push_back(q.balanced(power));
      base = power;
    }
  }

  KeyShift shift(const u64* key, size_t limbs) const {
    if (is_zero(key, limbs)) return {};
    return {q.balanced(q.power(w_, WordModulus(q.value() - 1).reduce_signed(key, limbs))),
            q.balanced(q.reduce_signed(key, limbs))};
  }

  // For n terms from `begin` on. Coefficients with no rows are all 1.
  void apply(DilatedTerms& out, Rows keys, Rows coefficients, size_t begin, size_t n, bool dual,
             KeyShift shift = {}) const {
    const Target& target = current_target();
    const Prime prime = q.vectorized();
    const size_t length = round_up(n, max_lanes);
    u64 exponents[DilatedTerms::most];
    double *const values = out.values, *const factors = out.slopes;
    auto multiply = [&](double* to) {
      target.multiply_spectra(to, factors, values, nullptr, nullptr, nullptr, length, prime);
    };
    if (coefficients.count) {
      modulo_q_.reduce<true>(values, coefficients[begin], coefficients.width, n);
    } else {
      std::fill_n(values, length, 1.0);
    }
    // Short keys stand for their own residues.
    const u64* const in = keys[begin];
    if (is_wide_) modulo_order_.reduce<false>(factors, in, keys.width, n);
    for (size_t i = 0; i < n; i++) exponents[i] = is_wide_ ? u64(i64(factors[i])) : in[i];
    std::fill(factors + n, factors + length, 0.0);
    for (size_t w = 0; w < windows_; w++) {
      const double* row = &powers_[w << window_];
      for (size_t i = 0, at = w * window_, mask = low_mask(window_); i < n; i++)
        factors[i] = row[exponents[i] >> at & mask];
      multiply(values);
    }
    target.finish(values, values, nullptr, shift.scale, length, prime);
    if (!dual) return;
    if (is_wide_) modulo_q_.reduce<false>(factors, in, keys.width, n);
    for (size_t i = 0; i < n; i++)
      factors[i] = (is_wide_ ? factors[i] : double(i64(in[i]))) + shift.residue;
    multiply(out.slopes);
    target.finish(out.slopes, out.slopes, nullptr, 1, length, prime);
  }

  TransformPrime q;

 private:
  static constexpr size_t order_bits = 50;

  Reducer modulo_q_, modulo_order_;
  u64 w_;
  bool is_wide_;
  size_t windows_, window_;
  // w^(digit << window), by window and digit.
  std::vector<double> powers_;
};

// Calls visit(term, value, derivative) for the terms in [begin, end).
template <class Visit>
void for_dilated(const Dilation& dilation, Rows keys, Rows coefficients, size_t begin, size_t end,
                 bool dual, KeyShift shift, Visit visit) {
  DilatedTerms terms;
  Pacer pacer;
  for (size_t at = begin; at < end; at += terms.most) {
    const size_t n = std::min(terms.most, end - at);
    dilation.apply(terms, keys, coefficients, at, n, dual, shift);
    for (size_t i = 0; i < n; i++)
      visit(at + i, u64(i64(terms.values[i])), dual ? u64(i64(terms.slopes[i])) : 0);
    pacer.spend(4 * n * (keys.width + coefficients.width));
  }
}

}  // namespace sparsemul

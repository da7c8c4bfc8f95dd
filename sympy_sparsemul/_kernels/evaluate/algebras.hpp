// The rings in which a polynomial is evaluated: (Z/m)[y] / (y^degree - 1).
//
// An element is size() words. `load` gives the internal form, in which a product with a plain
// value is again plain; `add_integer` and `store` work on plain values, and `rescale` mends the
// product of two plain values. Algebras own scratch space, so each thread needs its own copy.
#pragma once

#include <vector>

#include "../support/modulus.hpp"
#include "../transform/target.hpp"

namespace sparsemul {

// Degree 1 and an odd modulus of N limbs, in Montgomery form.
template <size_t N>
class MontgomeryAlgebra {
 public:
  using Word = u64;

  explicit MontgomeryAlgebra(Modulus modulus) {
    std::copy_n(modulus.value(), N, m_);
    u64 inverse = m_[0];
    for (int i = 0; i < 5; i++) inverse *= 2 - m_[0] * inverse;
    minus_inverse_ = -inverse;
    u64 power[2 * N + 1] = {};
    power[2 * N] = 1;
    modulus.reduce(radix_squared_, power, 2 * N + 1);
  }

  static constexpr size_t size() { return N; }

  void load(u64* out, const u64* residues, size_t) const {
    multiply(out, residues, radix_squared_);
  }
  void store(u64* out, size_t limbs, const u64* a) const { resize_unsigned(out, limbs, a, N); }
  void rescale(u64* a) const { multiply(a, a, radix_squared_); }

  // a is any N limbs, and b is reduced.
  [[gnu::always_inline]] void multiply(u64* out, const u64* a, const u64* b) const {
    u64 t[2 * N] = {}, overflow = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) t[i + N] = add_row(t + i, b, a[i]);
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) {
      const u64 carry = add_row(t + i, m_, t[i] * minus_inverse_);
      overflow = __builtin_add_overflow(t[i + N], overflow, &t[i + N]);
      overflow += __builtin_add_overflow(t[i + N], carry, &t[i + N]);
    }
    correct(out, t + N, overflow);
  }

  [[gnu::always_inline]] void add(u64* out, const u64* a, const u64* b) const {
    u64 sum[N], carry = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) {
      carry = __builtin_add_overflow(a[i], carry, &sum[i]);
      carry += __builtin_add_overflow(sum[i], b[i], &sum[i]);
    }
    correct(out, sum, carry);
  }

  [[gnu::always_inline]] void add_integer(u64* sum, const u64* c, size_t limbs) const {
    u64 value[N];
    const u64 fill = sign_fill(c, limbs);
    if (limbs < N) {
      // Smaller than the modulus: adding it to a negative value is enough.
      u64 carry = 0;
#pragma GCC unroll 8
      for (size_t i = 0; i < N; i++) {
        carry = __builtin_add_overflow(i < limbs ? c[i] : fill, carry, &value[i]);
        carry += __builtin_add_overflow(value[i], m_[i] & fill, &value[i]);
      }
    } else {
      reduce_long(value, c, limbs, fill);
    }
    add(sum, sum, value);
  }

  void add_scaled(u64* sum, const u64* a, const u64* c, size_t limbs) const {
    u64 value[N] = {};
    add_integer(value, c, limbs), multiply(value, value, a), add(sum, sum, value);
  }

 private:
  [[gnu::always_inline]] static u64 add_row(u64* t, const u64* a, u64 word) {
    u64 carry = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) {
      const u128 product = u128(a[i]) * word;
      u64 low = u64(product), high = u64(product >> 64);
      high += __builtin_add_overflow(low, t[i], &low);
      high += __builtin_add_overflow(low, carry, &t[i]);
      carry = high;
    }
    return carry;
  }

  // Subtracts the modulus from a value below twice the modulus, if it can.
  [[gnu::always_inline]] void correct(u64* out, const u64* a, u64 overflow) const {
    u64 less[N], borrow = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) {
      borrow = __builtin_sub_overflow(a[i], borrow, &less[i]);
      borrow += __builtin_sub_overflow(less[i], m_[i], &less[i]);
    }
    const u64 keep = overflow - borrow;
#pragma GCC unroll 8
    for (size_t i = 0; i < N; i++) out[i] = less[i] ^ ((less[i] ^ a[i]) & keep);
  }

  // N limbs at a time, each times its power of the radix.
  void reduce_long(u64* out, const u64* c, size_t limbs, u64 fill) const {
    const size_t chunks = (limbs + N - 1) / N;
    if (powers_.size() < (chunks + 1) * N) extend_powers(chunks);
    std::fill_n(out, N, 0);
    for (size_t k = 0; k < chunks; k++) {
      u64 chunk[N];
      for (size_t i = 0; i < N; i++) chunk[i] = k * N + i < limbs ? c[k * N + i] : fill;
      multiply(chunk, chunk, &powers_[(k + 1) * N]), add(out, out, chunk);
    }
    // Read as unsigned, a negative value is too large by radix^chunks.
    u64 excess[N];
    sparsemul::subtract(excess, m_, &powers_[chunks * N], N);
    for (size_t i = 0; i < N; i++) excess[i] &= fill;
    add(out, out, excess);
  }

  void extend_powers(size_t highest) const {
    powers_.assign((highest + 1) * N, 0);
    powers_[0] = 1;
    for (size_t k = 0; k < highest; k++)
      multiply(&powers_[(k + 1) * N], &powers_[k * N], radix_squared_);
  }

  u64 m_[N], radix_squared_[N], minus_inverse_;
  mutable std::vector<u64> powers_;
};

// A modulus so small that a whole convolution fits in doubles.
class SmallAlgebra {
 public:
  using Word = double;

  static bool fits(const Modulus& modulus, size_t degree) {
    return modulus.size() == 1 && !(modulus.value()[0] >> 24) &&
           double(modulus.value()[0] * modulus.value()[0]) * double(degree) < 0x1p48;
  }

  SmallAlgebra(const Modulus& modulus, size_t degree)
      : m_(modulus.value()[0]),
        prime_{double(m_.value()), 1 / double(m_.value())},
        degree_(degree),
        twice_(2 * degree + 4 * max_lanes),
        product_(degree + 4 * max_lanes) {}

  size_t size() const { return degree_; }

  void load(double* out, const u64* residues, size_t limbs) const {
    for (size_t i = 0; i < degree_; i++) out[i] = double(residues[i * limbs]);
  }

  void store(u64* out, size_t limbs, const double* a) const {
    for (size_t i = 0; i < degree_; i++) {
      const u64 value = u64(i64(a[i])), residue = m_.reduce_signed(&value, 1);
      resize_unsigned(out + i * limbs, limbs, &residue, 1);
    }
  }

  void rescale(double*) const {}

  void multiply(double* out, const double* a, const double* b) {
    std::copy_n(b, degree_, twice_.data()), std::copy_n(b, degree_, &twice_[degree_]);
    target_->cyclic_product(product_.data(), a, twice_.data(), degree_, prime_);
    std::copy_n(product_.data(), degree_, out);
  }

  void add(double* out, const double* a, const double* b) const {
    for (size_t i = 0; i < degree_; i++) out[i] = reduce(a[i] + b[i]);
  }

  void add_integer(double* sum, const u64* c, size_t limbs) const {
    sum[0] = reduce(sum[0] + double(i64(m_.reduce_signed(c, limbs))));
  }

  void add_scaled(double* sum, const double* a, const u64* c, size_t limbs) const {
    if (const double factor = double(i64(m_.reduce_signed(c, limbs))))
      for (size_t i = 0; i < degree_; i++) sum[i] = reduce(sum[i] + factor * a[i]);
  }

 private:
  double reduce(double a) const {
    constexpr double rounder = 0x1.8p52;
    return a - (a * prime_.reciprocal + rounder - rounder) * prime_.value;
  }

  WordModulus m_;
  Prime prime_;
  size_t degree_;
  std::vector<double> twice_, product_;
  const Target* target_ = &current_target();
};

// Any modulus and degree.
class GeneralAlgebra {
 public:
  using Word = u64;

  GeneralAlgebra(const Modulus& modulus, size_t degree)
      : m_(modulus),
        limbs_(m_.size()),
        degree_(degree),
        sum_(2 * limbs_ + 1),
        product_(size()),
        scalar_(limbs_) {}

  size_t size() const { return degree_ * limbs_; }

  void load(u64* out, const u64* residues, size_t limbs) const {
    for (size_t i = 0; i < degree_; i++) copy_limbs(out + i * limbs_, residues + i * limbs, limbs_);
  }

  void store(u64* out, size_t limbs, const u64* a) const {
    for (size_t i = 0; i < degree_; i++)
      resize_unsigned(out + i * limbs, limbs, a + i * limbs_, limbs_);
  }

  void rescale(u64*) const {}

  void multiply(u64* out, const u64* a, const u64* b) {
    for (size_t k = 0; k < degree_; k++) {
      auto partner = [&](size_t i) { return i <= k ? k - i : k + degree_ - i; };
      if (limbs_ == 1) {
        u128 sum = 0;
        u64 overflow = 0;
        for (size_t i = 0; i < degree_; i++)
          overflow += __builtin_add_overflow(sum, u128(a[i]) * b[partner(i)], &sum);
        sum_[0] = u64(sum), sum_[1] = u64(sum >> 64), sum_[2] = overflow;
      } else {
        std::fill(sum_.begin(), sum_.end(), 0);
        for (size_t i = 0; i < degree_; i++)
          add_product(sum_.data(), sum_.size(), a + i * limbs_, limbs_, b + partner(i) * limbs_,
                      limbs_);
      }
      m_.reduce(&product_[k * limbs_], sum_.data(), sum_.size());
    }
    copy_limbs(out, product_.data(), size());
  }

  void add(u64* out, const u64* a, const u64* b) const {
    for (size_t at = 0; at < size(); at += limbs_) m_.add(out + at, a + at, b + at);
  }

  void add_integer(u64* sum, const u64* c, size_t limbs) {
    m_.reduce_signed(scalar_.data(), c, limbs), m_.add(sum, sum, scalar_.data());
  }

  void add_scaled(u64* sum, const u64* a, const u64* c, size_t limbs) {
    m_.reduce_signed(scalar_.data(), c, limbs);
    for (size_t at = 0; at < size(); at += limbs_)
      m_.multiply(&product_[at], a + at, scalar_.data());
    add(sum, sum, product_.data());
  }

 private:
  Modulus m_;
  size_t limbs_, degree_;
  std::vector<u64> sum_, product_, scalar_;
};

}  // namespace sparsemul

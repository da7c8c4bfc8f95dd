// The coefficients in a division: the remainder at one key, and its quotient by the leading one.
#pragma once

#include <optional>
#include <tuple>

#include "../support/arrays.hpp"
#include "../support/gmp.hpp"
#include "../support/modulus.hpp"
#include "../support/threads.hpp"

namespace sparsemul {

// The positive integer that a sum is divided by, its number of trailing zero bits, and the inverse
// of the rest modulo the quotient's width. With no inverse it is a modulus, and the divisor monic.
using LeadSpec = std::tuple<Input<u64, 1>, size_t, std::optional<Input<u64, 1>>>;

class Remainder {
 public:
  // Row k of `reduction` is the generator's k-th power. A quotient has `limbs` limbs, and no sum of
  // products, reduced or not, may need more than `width`.
  Remainder(const Vectors& f, const Vectors& g, const Vectors& reduction, const LeadSpec& lead,
            size_t limbs, size_t width, GmpProduct gmp)
      : f_(f),
        g_(g),
        reduction_(reduction),
        lead_(std::get<0>(lead).data(), 1, std::get<0>(lead).size()),
        shift_(std::get<1>(lead)),
        inverse_(std::get<2>(lead) ? std::get<2>(lead)->data() : nullptr),
        parts_(f.shape(1)),
        limbs_(limbs),
        width_(width),
        gmp_(gmp),
        is_short_(parts_ == 1 && limbs == 1 && g_.width == 1 && width == 3),
        unreduced_((2 * parts_ - 1) * width),
        factors_(2 * width) {
    require(parts_ && g.shape(1) == parts_ && reduction.shape(1) == parts_ &&
                reduction.shape(0) == 2 * parts_ - 1,
            "the components do not match");
    require(limbs && std::max({limbs, g_.width, reduction_.width, lead_.width}) <= width &&
                (inverse_ ? std::get<2>(lead)->size() : lead_.width) == limbs,
            "the widths do not match");
    if (!inverse_) modulus_.emplace(lead_.data, lead_.width);
    sum.fill(parts_ * width, 0);
  }

  // Takes a term of f, if there is one, less the products of quotient terms with their columns of
  // g. Returns whether anything is left.
  bool collect(bool has_term, size_t term, const std::vector<u32>& rows, const u32* columns) {
    u64* const total = parts_ == 1 ? sum.data() : unreduced_.data();
    std::fill_n(total, unreduced_.size(), 0);
    for (size_t k = 0; has_term && k < parts_; k++)
      resize_signed(total + k * width_, width_, f_[term * parts_ + k], f_.width);
    if (is_short_) {
      u128 low = u128(total[1]) << 64 | total[0];
      for (const u32 row : rows) {
        const i128 product = i128(i64(quotient[row])) * i64(g_.data[columns[row]]);
        total[2] -= u64(product >> 127) + __builtin_sub_overflow(low, u128(product), &low);
      }
      total[0] = u64(low), total[1] = u64(low >> 64);
    } else {
      for (const u32 row : rows)
        for (size_t i = 0; i < parts_; i++)
          for (size_t j = 0; j < parts_; j++)
            add_signed(total + (i + j) * width_, &quotient[(row * parts_ + i) * limbs_], limbs_,
                       g_[columns[row] * parts_ + j], g_.width, true);
    }
    if (parts_ > 1) reduce_powers();
    for (size_t k = 0; modulus_ && k < parts_; k++) {
      modulus_->reduce_signed(factors_.data(), &sum[k * width_], width_);
      resize_unsigned(&sum[k * width_], width_, factors_.data(), modulus_->size());
      pacer_.spend(limbs_ * limbs_);
    }
    return !is_zero(sum.data(), sum.size());
  }

  // Appends the quotient's coefficient. False if it is no integer, or too long.
  bool divide() {
    u64* out = quotient.extend(parts_ * limbs_);
    for (size_t k = 0; k < parts_; k++, out += limbs_) {
      const u64* value = &sum[k * width_];
      if (modulus_) {
        copy_limbs(out, value, limbs_);
        continue;
      }
      u64* const rest = unreduced_.data();
      extract_bits(rest, limbs_, value, width_, shift_, 64 * limbs_);
      std::fill_n(out, limbs_, 0);
      gmp_.add_to(out, limbs_, rest, significant_limbs(rest, limbs_), inverse_,
                  significant_limbs(inverse_, limbs_), false, scratch_);
      copy_limbs(rest, value, width_);
      add_signed(rest, out, limbs_, lead_.data, lead_.width, true);
      pacer_.spend(limbs_ * limbs_);
      if (is_zero(rest, width_)) continue;
      quotient.resize(quotient.size() - parts_ * limbs_);
      return false;
    }
    return true;
  }

  Buffer<u64> quotient, sum;

 private:
  void add_signed(u64* total, const u64* a, size_t a_size, const u64* b, size_t b_size,
                  bool negated) {
    u64 *const x = factors_.data(), *const y = x + width_;
    negated ^= absolute(x, a, a_size) ^ absolute(y, b, b_size);
    gmp_.add_to(total, width_, x, significant_limbs(x, a_size), y, significant_limbs(y, b_size),
                negated, scratch_);
    pacer_.spend(8 + a_size * b_size);
  }

  void reduce_powers() {
    std::fill_n(sum.data(), sum.size(), 0);
    for (size_t at = 0; at < reduction_.count; at++)
      if (!is_zero(reduction_[at], reduction_.width))
        add_signed(&sum[at % parts_ * width_], &unreduced_[at / parts_ * width_], width_,
                   reduction_[at], reduction_.width, false);
  }

  const Rows f_, g_, reduction_, lead_;
  const size_t shift_;
  const u64* const inverse_;
  const size_t parts_, limbs_, width_;
  const GmpProduct gmp_;
  const bool is_short_;
  std::optional<Modulus> modulus_;
  Buffer<u64> unreduced_, factors_, scratch_;
  Pacer pacer_;
};

}  // namespace sparsemul

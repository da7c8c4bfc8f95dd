// Residues of many integers at once, modulo a number of a transform prime's size.
#pragma once

#include "../transform/primes.hpp"

namespace sparsemul {

class Reducer {
 public:
  static constexpr size_t most = 256;

  explicit Reducer(u64 modulus)
      : modulus_(modulus), vectorized_{double(modulus), 1 / double(modulus)} {
    for (u64 k = 0, power = 1; k < most_pieces; k++) {
      weights_[k] = double(i64(power > modulus / 2 ? power - modulus : power));
      power = modulus_.multiply(power, u64(1) << piece_bits);
    }
  }

  // Writes n residues in [0, modulus), and pads them with zeros to a multiple of 4 max_lanes.
  template <bool Signed>
  void reduce(double* out, const u64* in, size_t width, size_t n) const {
    const size_t length = round_up(n, 4 * max_lanes);
    with_width<most_limbs>(width, [&](auto limbs) {
      if constexpr (std::is_integral_v<decltype(limbs)>) {
        for (size_t i = 0; i < n; i++, in += limbs)
          out[i] =
              double(i64(Signed ? modulus_.reduce_signed(in, limbs) : modulus_.reduce(in, limbs)));
        std::fill(out + n, out + length, 0.0);
      } else {
        by_pieces<Signed, limbs()>(out, in, n, length);
      }
    });
  }

 private:
  // A piece is below half of any modulus.
  static constexpr size_t piece_bits = 48, most_limbs = 3, most_pieces = 4;

  template <bool Signed, size_t Limbs>
  void by_pieces(double* out, const u64* in, size_t n, size_t length) const {
    constexpr size_t count = Limbs + 1, top_shift = (count - 1) * piece_bits % 64;
    double pieces[count][most];
    const double* rows[count];
    for (size_t i = 0; i < n; i++, in += Limbs) {
#pragma GCC unroll 3
      for (size_t k = 0; k + 1 < count; k++)
        pieces[k][i] = double(i64(word_at(in, Limbs, k * piece_bits) & low_mask(piece_bits)));
      const u64 top = in[Limbs - 1];
      pieces[count - 1][i] = double(Signed ? i64(top) >> top_shift : i64(top >> top_shift));
    }
    for (size_t k = 0; k < count; k++)
      rows[k] = pieces[k], std::fill(pieces[k] + n, pieces[k] + length, 0.0);
    const Target& target = current_target();
    target.sum_multiples(out, weights_, rows, count, length, vectorized_);
    target.finish(out, out, nullptr, 1, length, vectorized_);
  }

  WordModulus modulus_;
  Prime vectorized_;
  double weights_[most_pieces];
};

}  // namespace sparsemul

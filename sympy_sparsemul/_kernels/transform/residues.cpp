// Integers to residues modulo transform primes, and back.
#include <nanobind/stl/vector.h>

#include "primes.hpp"

namespace sparsemul {
namespace {

// One row of residues for each prime.
Output<u64> to_residues(const Vectors& coefficients, const std::vector<u64>& prime_values,
                        size_t threads) {
  const Rows rows(coefficients);
  const auto primes = transform_primes(prime_values);
  const size_t n = rows.count, width = rows.width;
  Buffer<u64> out(checked_product(primes.size(), n));
  without_gil([&] {
    parallel_ranges(out.size(), 4 + width, threads, [&](size_t begin, size_t end) {
      std::vector<u64> weights(width + 1);
      while (begin < end) {
        const size_t k = begin / n, stop = std::min(end, (k + 1) * n);
        const TransformPrime q = primes[k];
        // Past this width the sum of limbs times weights could overflow.
        if (width <= 2 || width >> 13) {
          for (; begin < stop; begin++) out[begin] = q.reduce_signed(rows[begin - k * n], width);
          continue;
        }
        weights[0] = 1;
        for (size_t i = 0; i < width; i++) q.divide(u128(weights[i]) << 64, weights[i + 1]);
        for (; begin < stop; begin++) {
          const u64* limbs = rows[begin - k * n];
          u128 sum = (q.value() - weights[width]) & sign_fill(limbs, width);
          for (size_t i = 0; i < width; i++) sum += u128(limbs[i]) * weights[i];
          q.divide(u128(q.reduce(u64(sum >> 64))) << 64 | u64(sum), out[begin]);
        }
      }
    });
  });
  return to_array(out, {primes.size(), n});
}

// The integers of least magnitude with the given residues, cut or extended to `width` limbs.
Output<u64> from_residues(const Limbs& residues, const std::vector<u64>& prime_values, size_t width,
                          size_t threads) {
  const auto primes = transform_primes(prime_values);
  const size_t count = primes.size(), n = residues.shape(1);
  require(residues.shape(0) == count && width, "each prime needs one row of residues");
  const u64* rows = residues.data();
  Buffer<u64> out(checked_product(n, width));
  without_gil([&] {
    if (count == 1) {
      const u64 q = primes[0].value();
      return parallel_ranges(n, width, threads, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) {
          const u64 value = rows[i] - (q & -u64(rows[i] > q / 2));
          resize_signed(&out[i * width], width, &value, 1);
        }
      });
    }
    const ChineseRemainders remainders(primes);
    // Shifting by half the product of the primes, which is half of each, centres the range.
    const size_t size = remainders.product().size();
    std::vector<u64> half(size);
    extract_bits(half.data(), size, remainders.product().data(), size, 1, 64 * size);
    constexpr size_t batch = 2 * ChineseRemainders::length_multiple;
    const size_t batches = (n + batch - 1) / batch;
    parallel_ranges(batches, batch * count * count, threads, [&](size_t first, size_t last) {
      std::vector<double> digits(count * batch);
      std::vector<u64> value(size);
      for (size_t begin = first * batch; begin < std::min(n, last * batch); begin += batch) {
        const size_t length = std::min(batch, n - begin);
        for (size_t k = 0; k < count; k++) {
          const u64 shift = primes[k].value() / 2;
          for (size_t i = 0; i < length; i++)
            digits[k * batch + i] = double(i64(rows[k * n + begin + i] + shift));
        }
        remainders.to_digits(digits.data(), batch);
        for (size_t i = 0; i < length; i++) {
          remainders.assemble(value.data(), &digits[i], batch);
          subtract(value.data(), value.data(), half.data(), size);
          resize_signed(&out[(begin + i) * width], width, value.data(), size);
        }
      }
    });
  });
  return to_array(out, {n, 1, width});
}

}  // namespace

void bind_residues(nb::module_& m) {
  m.def("to_residues", to_residues);
  m.def("from_residues", from_residues);
}

}  // namespace sparsemul

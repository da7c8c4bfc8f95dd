// Peeling over Z. For each transform prime a row holds c and c e, where c is the coefficient
// times a root of unity to the power e: without it, c x^a + c x^b would pass for 2c x^((a+b)/2).
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "../transform/primes.hpp"
#include "peeler.hpp"

namespace sparsemul {
namespace {

// A root of unity and its order.
using RootSpec = std::tuple<u64, u64>;

class Character {
 public:
  Character(const TransformPrime& q, u64 root, u64 order) : order_(order), powers_(order, 1) {
    for (size_t i = 1; i < order; i++) powers_[i] = q.multiply(powers_[i - 1], root);
  }

  u64 at(const u64* key, size_t words) const { return powers_[order_.reduce(key, words)]; }

 private:
  WordModulus order_;
  std::vector<u64> powers_;
};

// From residues by prime and term to c and c e, by prime, channel and term.
Output<u64> euler_channels(const Limbs& packed, const Limbs& residues,
                           const std::vector<u64>& prime_values, const std::vector<RootSpec>& roots,
                           size_t threads) {
  const Rows keys(packed);
  const auto primes = transform_primes(prime_values);
  const size_t n = keys.count;
  require(
      residues.shape(0) == primes.size() && residues.shape(1) == n && roots.size() == primes.size(),
      "keys, residues and roots do not match");
  const u64* values = residues.data();
  Buffer<u64> out(checked_product(2 * primes.size(), n));
  without_gil([&] {
    for (size_t k = 0; k < primes.size(); k++) {
      const TransformPrime q = primes[k];
      const Character character(q, std::get<0>(roots[k]), std::get<1>(roots[k]));
      parallel_ranges(n, 16 * keys.width, threads, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) {
          const u64 c = q.multiply(values[k * n + i], character.at(keys[i], keys.width));
          out[2 * k * n + i] = c;
          out[(2 * k + 1) * n + i] = q.multiply(c, q.reduce(keys[i], keys.width));
        }
      });
    }
  });
  return to_array(out, {primes.size(), 2, n});
}

// Count is the number of primes, or 0 for any.
template <size_t Count>
class IntegerDecoder {
 public:
  explicit IntegerDecoder(const std::vector<u64>& values)
      : primes(transform_primes(values)), values_(values) {
    without_gil([&] { remainders_.emplace(primes); });
  }

  size_t count() const { return Count ? Count : values_.size(); }
  size_t width() const { return 2 * count(); }

  void subtract(u64* __restrict row, const u64* term) const {
    for (size_t i = 0; i < width(); i++) {
      const u64 difference = row[i] - term[i];
      row[i] = std::min(difference, difference + values_[i / 2]);
    }
  }

  bool may_be_alone(const u64* row) const {
    bool invertible = true;
    for (size_t k = 0; k < count(); k++) invertible &= row[2 * k] != 0;
    return invertible;
  }

  void decode(const u64* const* rows, size_t n, u64* keys, size_t words) {
    const size_t length = round_up(n, ChineseRemainders::length_multiple);
    double* quotients = quotients_.reset(count() * length);
    double denominators[peel_batch], scratch[peel_batch];
    for (size_t k = 0; k < count(); k++) {
      double* numerators = quotients + k * length;
      for (size_t i = 0; i < n; i++) {
        denominators[i] = double(i64(rows[i][2 * k]));
        numerators[i] = double(i64(rows[i][2 * k + 1]));
      }
      for (size_t i = n; i < length; i++) denominators[i] = numerators[i] = 1;
      current_target().divide(numerators, denominators, scratch, length, primes[k].vectorized());
    }
    if (count() == 1 && words == 1) {
      for (size_t i = 0; i < n; i++) keys[i] = u64(i64(quotients[i]));
      return;
    }
    remainders_->to_digits(quotients, length);
    const size_t size = remainders_->product().size();
    u64* value = value_.reset(size);
    for (size_t i = 0; i < n; i++) {
      remainders_->assemble(value, quotients + i, length);
      resize_unsigned(keys + i * words, words, value, size);
      if (significant_limbs(value, size) > words) std::fill_n(keys + i * words, words, ~u64(0));
    }
  }

  std::vector<TransformPrime> primes;

 private:
  std::vector<u64> values_;
  std::optional<ChineseRemainders> remainders_;
  Buffer<double> quotients_;
  Buffer<u64> value_;
};

// Keys, the table that each came from, and coefficients by prime and term.
template <size_t Count>
std::tuple<Output<u64>, Output<u8>, Output<u64>> take_terms(Peeler<IntegerDecoder<Count>>& peeler,
                                                            const std::vector<RootSpec>& roots,
                                                            size_t threads) {
  const auto& primes = peeler.decoder.primes;
  const size_t n = peeler.found(), words = peeler.words(), width = peeler.decoder.width();
  require(roots.size() == primes.size(), "each prime needs its root");
  Buffer<u64> residues(checked_product(primes.size(), n));
  without_gil([&] {
    for (size_t k = 0; k < primes.size(); k++) {
      const TransformPrime q = primes[k];
      const Character inverse(q, q.inverse(std::get<0>(roots[k])), std::get<1>(roots[k]));
      const u64 *rows = peeler.rows.data() + 2 * k, *keys = peeler.keys.data();
      parallel_ranges(n, 8 * words, threads, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++)
          residues[k * n + i] = q.multiply(rows[i * width], inverse.at(keys + i * words, words));
      });
    }
  });
  peeler.rows = {};
  return {to_array(peeler.keys, {n, words}), to_array(peeler.origins, {n}),
          to_array(residues, {primes.size(), n})};
}

// Repeats a finished peeling modulo further primes. Each table has one row for each prime and is
// used up; `out` gets the coefficients by prime and term.
void replay(const Limbs& packed, const Input<u8, 1>& origin_array,
            const std::vector<BucketArray>& tables, const std::vector<u64>& primes, BucketArray out,
            size_t threads) {
  const Rows keys(packed);
  const size_t n = keys.count, count = tables.size();
  const u8* origins = origin_array.data();
  require(
      count < 256 && origin_array.size() == n && out.shape(0) == primes.size() && out.shape(1) == n,
      "keys, origins and output do not match");
  require(!n || *std::max_element(origins, origins + n) < count, "a term names a missing table");
  std::vector<WordModulus> sizes;
  for (const BucketArray& table : tables) {
    require(table.shape(0) == primes.size() && !(table.shape(1) >> 32), "bad table");
    sizes.emplace_back(table.shape(1));
  }
  constexpr size_t lookahead = 12;
  Buffer<u32> buckets(checked_product(n + lookahead, count));
  std::fill_n(&buckets[n * count], lookahead * count, 0);
  without_gil([&] {
    parallel_ranges(n, 4 * count * keys.width, threads, [&](size_t begin, size_t end) {
      for (size_t t = 0; t < count; t++) {
        const WordModulus size = sizes[t];
        for (size_t i = begin; i < end; i++)
          buckets[i * count + t] = u32(size.reduce(keys[i], keys.width));
      }
    });
    parallel_for(primes.size(), n >> 14 ? threads : 1, [&](size_t k, size_t) {
      u64* rows[256];
      for (size_t t = 0; t < count; t++) rows[t] = tables[t].data() + k * sizes[t].value();
      u64* values = out.data() + k * n;
      parallel_ranges(n, 4 * count, 1, [&, q = primes[k], count](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) {
          const u32* own = &buckets[i * count];
          const u64 value = values[i] = rows[origins[i]][own[origins[i]]];
          for (size_t t = 0; t < count; t++) {
            __builtin_prefetch(rows[t] + own[lookahead * count + t], 1);
            const u64 difference = rows[t][own[t]] - value;
            rows[t][own[t]] = std::min(difference, difference + q);
          }
        }
      });
    });
  });
}

template <size_t Count>
void bind_peeler(nb::module_& m, const char* name) {
  using Bound = Peeler<IntegerDecoder<Count>>;
  nb::class_<Bound>(m, name)
      .def("add_table", &Bound::add_table, nb::arg("buckets").noconvert())
      .def("found", &Bound::found)
      .def("occupied", &Bound::occupied)
      .def("take_terms", take_terms<Count>);
}

}  // namespace

void bind_integer_peeling(nb::module_& m) {
  bind_peeler<0>(m, "IntegerPeeler");
  bind_peeler<1>(m, "OnePrimePeeler");
  m.def("integer_peeler", [](const std::vector<u64>& primes, const Input<u64, 1>& key_bound) {
    return primes.size() == 1 ? nb::cast(Peeler(IntegerDecoder<1>(primes), key_bound))
                              : nb::cast(Peeler(IntegerDecoder<0>(primes), key_bound));
  });
  m.def("euler_channels", euler_channels);
  m.def("replay", replay, nb::arg("keys"), nb::arg("origins"), nb::arg("tables").noconvert(),
        nb::arg("primes"), nb::arg("out").noconvert(), nb::arg("threads"));
}

}  // namespace sparsemul

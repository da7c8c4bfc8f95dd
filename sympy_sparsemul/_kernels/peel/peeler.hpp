// Peeling: a bucket that holds one term reveals it, and removing that term from the other tables
// frees more buckets.
#pragma once

#include <vector>

#include "../support/arrays.hpp"
#include "../support/modulus.hpp"
#include "../support/threads.hpp"

namespace sparsemul {

// One row a bucket. The peeler changes it in place.
using BucketArray = nb::ndarray<u64, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

constexpr size_t peel_batch = 512;

// A Decoder says what a row means:
//   width()                       words in a row
//   subtract(row, term)           removes a term's row
//   may_be_alone(row)             a cheap first test
//   decode(rows, n, keys, words)  the key that each row would have if alone; all ones if none
template <class Decoder>
class Peeler {
 public:
  Peeler(Decoder decoder, const Input<u64, 1>& key_bound)
      : decoder(std::move(decoder)), bound_(key_bound.data(), key_bound.data() + key_bound.size()) {
    require(!bound_.empty(), "keys need at least one word");
  }

  Peeler(Peeler&&) = default;

  size_t words() const { return bound_.size(); }
  size_t found() const { return origins.size(); }

  // Takes in a folded product and peels as far as the tables go.
  void add_table(BucketArray buckets) {
    require(buckets.shape(1) == decoder.width() && tables_.size() < 255, "bad table");
    require(!(buckets.shape(0) >> 32), "the table is too large");
    tables_.emplace_back(std::move(buckets));
    without_gil([&] {
      Table& table = tables_.back();
      parallel_ranges(found(), 8 * decoder.width(), 1,
                      [&](size_t begin, size_t end) { remove(table, begin, end); });
      for (size_t idle = 0, t = tables_.size() - 1; idle < tables_.size();
           t = (t + 1) % tables_.size())
        idle = sweep(t) ? 1 : idle + 1;
    });
  }

  // For each table, the buckets that still hold something.
  std::vector<size_t> occupied() const {
    std::vector<size_t> counts(tables_.size());
    const size_t width = decoder.width();
    without_gil([&] {
      for (size_t t = 0; t < tables_.size(); t++) {
        const u64* rows = tables_[t].rows;
        parallel_ranges(tables_[t].size.value(), width, 1, [&](size_t begin, size_t end) {
          size_t count = 0;
          for (size_t b = begin; b < end; b++) count += !is_zero(rows + b * width, width);
          counts[t] += count;
        });
      }
    });
    return counts;
  }

  Decoder decoder;
  // The terms in order of discovery. One that was wrongly accepted comes again, negated.
  Buffer<u64> keys, rows;
  Buffer<u8> origins;

 private:
  // A bucket that mimics one term could offer it again each time it is cancelled.
  static constexpr u8 max_yields = 3;

  struct Table {
    explicit Table(BucketArray buckets)
        : array(std::move(buckets)),
          rows(array.data()),
          size(array.shape(0)),
          changed(size.value() / 64 + 1, ~u64(0)),
          yields(size.value(), 0) {
      changed[size.value() / 64] = low_mask(size.value() % 64);
    }

    BucketArray array;
    u64* rows;
    WordModulus size;
    Buffer<u64> changed;
    Buffer<u8> yields;
  };

  // Tries the buckets that changed since the last sweep; returns whether any gave a term.
  bool sweep(size_t t) {
    Table& table = tables_[t];
    const size_t before = found(), width = decoder.width();
    u32 buckets[peel_batch + 64];
    size_t count = 0;
    for (size_t w = 0; w < table.changed.size(); w++) {
      for (u64 bits = std::exchange(table.changed[w], 0); bits; bits &= bits - 1) {
        buckets[count] = u32(64 * w + __builtin_ctzll(bits));
        __builtin_prefetch(table.rows + buckets[count++] * width, 1, 2);
      }
      if (count >= peel_batch - 64) try_buckets(t, buckets, std::exchange(count, 0));
    }
    try_buckets(t, buckets, count);
    return found() > before;
  }

  void try_buckets(size_t t, u32* buckets, size_t count) {
    Table& table = tables_[t];
    const size_t width = decoder.width(), first = found(), n_words = words();
    pacer_.spend(16 * count * width);
    const u64* candidates[peel_batch];
    size_t n = 0;
    for (size_t i = 0; i < count; i++) {
      buckets[n] = buckets[i], candidates[n] = table.rows + buckets[i] * width;
      n += decoder.may_be_alone(candidates[n]);
    }
    if (!n) return;
    u64* guesses = guesses_.reset(n * n_words);
    decoder.decode(candidates, n, guesses, n_words);

    u32 accepted[peel_batch];
    size_t accepted_count = 0;
    for (size_t i = 0; i < n; i++) {
      const u64* key = guesses + i * n_words;
      accepted[accepted_count] = u32(i);
      accepted_count += n_words == 1 ? (*key < bound_[0]) & (table.size.reduce(*key) == buckets[i])
                                     : compare(key, bound_.data(), n_words) < 0 &&
                                           table.size.reduce(key, n_words) == buckets[i];
    }
    u64* new_keys = keys.extend(accepted_count * n_words);
    u64* new_rows = rows.extend(accepted_count * width);
    size_t taken = 0;
    for (size_t a = 0; a < accepted_count; a++) {
      const size_t i = accepted[a];
      if (table.yields[buckets[i]] == max_yields) continue;
      table.yields[buckets[i]]++;
      u64* row = table.rows + buckets[i] * width;
      copy_limbs(new_keys + taken * n_words, guesses + i * n_words, n_words);
      for (size_t k = 0; k < width; k++) new_rows[taken * width + k] = std::exchange(row[k], 0);
      taken++;
    }
    std::fill_n(origins.extend(taken), taken, u8(t));
    keys.resize(found() * n_words), rows.resize(found() * width);
    for (Table& other : tables_)
      if (&other != &table) remove(other, first, found());
  }

  void remove(Table& table, size_t begin, size_t end) {
    const size_t width = decoder.width(), n_words = words();
    const WordModulus size = table.size;
    u64 *const table_rows = table.rows, *const changed = table.changed.data();
    for (; begin < end; begin += peel_batch) {
      const size_t n = std::min(peel_batch, end - begin);
      const u64 *key = &keys[begin * n_words], *term = &rows[begin * width];
      u32 buckets[peel_batch];
      for (size_t i = 0; i < n; i++) {
        buckets[i] = u32(size.reduce(key + i * n_words, n_words));
        __builtin_prefetch(table_rows + buckets[i] * width, 1, 2);
      }
      for (size_t i = 0; i < n; i++) {
        decoder.subtract(table_rows + buckets[i] * width, term + i * width);
        changed[buckets[i] / 64] |= u64(1) << buckets[i] % 64;
      }
    }
  }

  std::vector<u64> bound_;
  std::vector<Table> tables_;
  Buffer<u64> guesses_;
  Pacer pacer_;
};

}  // namespace sparsemul

// Giving each pair of a block the slot of its key, so that sums sit in a compact array.
#pragma once

#include "../support/threads.hpp"
#include "blocks.hpp"

namespace sparsemul {

// For keys in a short interval: a bitmap of those that occur. A key's slot is its rank.
class RankedSlots {
 public:
  // Returns the number of distinct keys. The keys lie in [low, low + span) modulo 2^64.
  size_t assign(u32* slots, const Buffer<Strip>& strips, const u64* f, const u64* g, u64 low,
                size_t span) {
    bitmap_.fill(span / 64 + 1, 0);
    u64* bitmap = bitmap_.data();
    u32* next = slots;
    for (size_t s = 0; s < strips.size(); s++) {
      const Strip strip = strips[s];
      const u64 base = f[strip.f] - low;
      for (size_t j = strip.g_begin; j < strip.g_end; j++) {
        const u64 offset = base + g[j];
        *next++ = u32(offset);
        bitmap[offset / 64] |= u64(1) << offset % 64;
      }
    }
    u32* ranks = ranks_.reset(bitmap_.size());
    u32* occupied = occupied_.reset(bitmap_.size() + 1);
    u32 distinct = 0, words = 0;
    for (size_t w = 0; w < bitmap_.size(); w++) {
      ranks[w] = distinct, distinct += u32(__builtin_popcountll(bitmap[w]));
      occupied[words] = u32(w), words += bitmap[w] != 0;
    }
    occupied_.resize(words);
    for (u32* slot = slots; slot != next; slot++) {
      const u32 w = *slot / 64;
      *slot = ranks[w] + u32(__builtin_popcountll(bitmap[w] & ((u64(1) << *slot % 64) - 1)));
    }
    return distinct;
  }

  // Calls visit(offset) for each key, in the order of the slots.
  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t i = 0; i < occupied_.size(); i++) {
      const u64 w = occupied_[i];
      for (u64 bits = bitmap_[w]; bits; bits &= bits - 1) visit(64 * w + __builtin_ctzll(bits));
    }
  }

 private:
  Buffer<u64> bitmap_;
  Buffer<u32> ranks_, occupied_;
};

// For any keys: a hash table. Slots come in order of first appearance.
template <size_t Words>
class HashedSlots {
 public:
  size_t assign(u32* slots, const Buffer<Strip>& strips, const Pairs& pairs, size_t pair_count) {
    const size_t words = Words ? Words : pairs.words();
    // Neighbouring blocks have about the same share of distinct keys.
    const size_t expected = size_t(distinct_share_ * double(pair_count));
    count_ = 0, words_ = words;
    grow(expected);
    Pacer pacer;
    for (size_t s = 0; s < strips.size(); s++) {
      const Strip strip = strips[s];
      const size_t length = strip.g_end - strip.g_begin;
      if (2 * (count_ + length) > table_.size()) grow(count_ + length);
      u64* const keys = keys_.data();
      u32* const table = table_.data();
      const u64 *f = pairs.f[strip.f], *g = pairs.g[strip.g_begin];
      const size_t mask = table_.size() - 1, shift = shift_;
      size_t count = count_;
      for (size_t j = 0; j < length; j++, g += words) {
        u64* key = keys + count * words;
        add(key, f, g, words);
        size_t at = hash_limbs(key, words) >> shift;
        while (table[at] != empty && compare(keys + table[at] * words, key, words))
          at = (at + 1) & mask;
        if (table[at] == empty) table[at] = u32(count++);
        *slots++ = table[at];
      }
      count_ = count;
      pacer.spend(length * words);
    }
    distinct_share_ = double(count_) / double(pair_count);
    return count_;
  }

  // Skips the table and gives every pair a slot of its own; the caller's sort finds equal keys.
  size_t assign_each(u32* slots, const Buffer<Strip>& strips, const Pairs& pairs,
                     size_t pair_count) {
    const size_t words = words_ = Words ? Words : pairs.words();
    u64* key = keys_.reset(pair_count * words);
    for (size_t s = 0; s < strips.size(); s++) {
      const Strip strip = strips[s];
      const u64 *f = pairs.f[strip.f], *g = pairs.g[strip.g_begin];
      for (size_t j = strip.g_begin; j < strip.g_end; j++, g += words, key += words)
        add(key, f, g, words);
    }
    for (size_t i = 0; i < pair_count; i++) slots[i] = u32(i);
    return count_ = pair_count;
  }

  bool collisions_are_rare() const { return distinct_share_ > 0.7; }
  void observe(size_t distinct) { distinct_share_ = double(distinct) / double(count_); }
  Rows keys() const { return Rows(keys_.data(), count_, words_); }

 private:
  static constexpr u32 empty = ~u32(0);

  void grow(size_t entries) {
    const unsigned bits = bit_length(3 * entries + 16);
    shift_ = 64 - bits;
    table_.fill(size_t(1) << bits, 0xFF);
    keys_.resize(count_ * words_);
    keys_.resize((table_.size() / 2 + 1) * words_);
    for (size_t slot = 0; slot < count_; slot++) {
      size_t at = hash_limbs(&keys_[slot * words_], words_) >> shift_;
      while (table_[at] != empty) at = (at + 1) & (table_.size() - 1);
      table_[at] = u32(slot);
    }
  }

  Buffer<u64> keys_;
  Buffer<u32> table_;
  size_t count_ = 0, words_ = 1, shift_ = 0;
  double distinct_share_ = 0.5;
};

}  // namespace sparsemul

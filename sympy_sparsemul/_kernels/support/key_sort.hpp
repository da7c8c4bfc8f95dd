// Sorting packed keys of any width.
#pragma once

#include "arrays.hpp"

namespace sparsemul {

class KeySorter {
 public:
  struct Item {
    u64 word;  // the key itself, when keys have one word
    u64 row;
  };

  // The rows of `keys` in ascending order, valid until the next call. Stable for one word.
  const Item* sort(Rows keys, size_t threads = 1);

 private:
  Buffer<Item> items_, spare_;
};

}  // namespace sparsemul

#include "buffer.hpp"

#include <cstdlib>

// Large buffers are mapped directly: they get huge pages, which cuts page faults and TLB misses,
// and they grow without a copy. AddressSanitizer only watches memory that comes from malloc.
#if defined(__linux__) && !defined(SPARSEMUL_SANITIZE)
#define SPARSEMUL_MAP_PAGES
#include <sys/mman.h>
#endif

namespace sparsemul {

[[maybe_unused]] constexpr size_t huge_page = size_t(2) << 20;

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef SPARSEMUL_MAP_PAGES
  const size_t skipped = -std::uintptr_t(data) % huge_page;
  if (bytes >= skipped + huge_page)
    madvise(static_cast<char*>(data) + skipped, (bytes - skipped) / huge_page * huge_page,
            MADV_HUGEPAGE);
#endif
}

Allocation::~Allocation() {
#ifdef SPARSEMUL_MAP_PAGES
  if (mapped_) {
    munmap(data_, bytes_);
    return;
  }
#endif
  std::free(start_);
}

void Allocation::resize(size_t bytes, size_t keep) {
  Allocation fresh;
#ifdef SPARSEMUL_MAP_PAGES
  if (bytes >= huge_page / 2) {
    bytes = (bytes + huge_page - 1) / huge_page * huge_page;
    void* pages =
        mapped_ ? mremap(data_, bytes_, bytes, MREMAP_MAYMOVE)
                : mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    madvise(pages, bytes, MADV_HUGEPAGE);
    if (mapped_) {
      data_ = pages;
      bytes_ = bytes;
      return;
    }
    fresh.data_ = pages;
    fresh.mapped_ = true;
  }
#endif
  constexpr size_t cache_line = 64;
  if (!fresh.mapped_) {
#ifdef SPARSEMUL_SANITIZE
    // With no slack, an overrun is seen at once.
    if (posix_memalign(&fresh.start_, cache_line, std::max<size_t>(bytes, 1)))
      throw std::bad_alloc();
#else
    // An aligned allocation would miss malloc's caches, and take a third of a small product's time.
    if (!(fresh.start_ = std::malloc(bytes + cache_line))) throw std::bad_alloc();
#endif
    fresh.data_ = static_cast<char*>(fresh.start_) + -std::uintptr_t(fresh.start_) % cache_line;
  }
  fresh.bytes_ = bytes;
  if (keep) std::memcpy(fresh.data_, data_, keep);
  swap(fresh);
}

}  // namespace sparsemul

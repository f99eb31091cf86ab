#include <gtest/gtest.h>

#include <random>
#include <set>

#include "base/budget.hpp"
#include "base/parallel.hpp"
#include "base/search.hpp"

namespace byway {

TEST(Heap, PopsInOrderThroughTiesAndEverySize) {
  std::mt19937 random(1);
  Heap<int> heap;
  std::multiset<int> oracle;
  for (int step = 0; step < 20'000; ++step) {
    if (oracle.empty() || random() % 2) {
      heap.push(*oracle.insert(int(random() % 50)), 0);
    } else {
      ASSERT_EQ(heap.pop().key, oracle.extract(oracle.begin()).value());
    }
  }
}

TEST(Lease, ComesBackCleanAtAnySize) {
  for (const uint32_t size : {10u, 10u, 100'000u, 10u}) {
    const Lease<Search<uint32_t>> search(size);
    EXPECT_EQ(search->distance(9), kInfinity);
    EXPECT_EQ(search->frontier(), kInfinity);
    search->relax(9, 5, kNone, kNone);
    search->relax(size - 1, 7, kNone, kNone);
  }
}

TEST(Budget, NamesWhatRanOut) {
  const auto cause = [](auto&& spend) -> std::optional<StopCause> {
    try {
      spend();
      return std::nullopt;
    } catch (const Stopped& stopped) {
      return stopped.cause;
    }
  };
  const auto cancellation = std::make_shared<Cancellation>();
  const Budget spent(0, 100, cancellation), endless = spent.without_deadline();
  EXPECT_EQ(cause([&] { spent.check(); }), StopCause::kTime);
  EXPECT_EQ(cause([&] { endless.check(); }), std::nullopt);
  EXPECT_EQ(cause([&] { endless.check_memory(101); }), StopCause::kMemory);
  cancellation->is_set = true;
  EXPECT_EQ(cause([&] { endless.check(); }), StopCause::kCancelled);
}

TEST(ParallelFor, CoversEachIndexOnceAndPassesOnAFailure) {
  std::vector<int> visits(1001);
  parallel_for(visits.size(), 7, 4, [&](size_t first, size_t last, unsigned) {
    while (first < last) ++visits[first++];
  });
  EXPECT_EQ(visits, std::vector(1001, 1));
  EXPECT_THROW(parallel_for(99, 1, 4, [](auto...) { throw FileError("no"); }), FileError);
}

}  // namespace byway

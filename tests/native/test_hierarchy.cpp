#include <gtest/gtest.h>

#include "ch/build/side_writer.hpp"
#include "ch/query/ch_potential.hpp"
#include "routing/router.hpp"
#include "samples.hpp"

namespace byway {

class RandomGraph : public testing::TestWithParam<unsigned> {
 protected:
  static IndexOptions options() {
    IndexOptions options;
    if (GetParam() % 4 == 1) options.degree_limit = 2;
    options.top = GetParam() % 5 * 4;
    return options;
  }

  const std::shared_ptr<GraphFile> file = random_graph(GetParam(), 30, options());
  const View view = view_of(file, GetParam() % (1 << kLabels));
  const std::vector<Site> sites = all_nodes(view);
  const std::vector<double> oracle = all_distances(view);
  const Budget budget;
};

INSTANTIATE_TEST_SUITE_P(Seeds, RandomGraph, testing::Range(0u, 24u));

TEST_P(RandomGraph, IsAValidFile) { EXPECT_NO_THROW(file->verify()); }

TEST_P(RandomGraph, EveryMethodFindsAShortestPath) {
  const Cost& cost = view.weighted().cost;
  for (const Method method : {Method::kDijkstra, Method::kLandmarks, Method::kHierarchy}) {
    for (size_t cell = 0; cell < oracle.size(); ++cell) {
      const std::array ends = {sites[cell / sites.size()], sites[cell % sites.size()]};
      const Route route = Router(view, method, 1, budget).through(ends);
      ASSERT_EQ(cost.scale.value(route.empty() ? kInfinity : total(view.graph(), cost, route[0])),
                oracle[cell]);
    }
  }
}

TEST_P(RandomGraph, SweepsAgreeWithTheOracle) {
  std::vector<double> costs(oracle.size());
  matrix_costs(view, Method::kHierarchy, sites, sites, budget, costs.data());
  EXPECT_EQ(costs, oracle);
}

TEST_P(RandomGraph, PotentialsAreExact) {
  const auto hierarchy = view.hierarchy(budget);
  ChPotential from_first(view.weighted(), *hierarchy, kBackward, sites[0], budget);
  for (const Site& site : sites)
    EXPECT_EQ(view.weighted().cost.scale.value(from_first(site)), oracle[site.node]);
}

template <class To, class From>
constexpr bool kMix = std::is_convertible_v<From, To> || requires(To to, From from) { to == from; };
static_assert(!kMix<VertexId, NodeId> && !kMix<Rank, VertexId> && !kMix<EdgeId, ArcId>);
static_assert(!std::is_convertible_v<uint32_t, VertexId> && kMix<VertexId, None>);

TEST(ChPotential, ResolvesAHierarchyDeeperThanItRecurses) {
  constexpr uint32_t kDepth = 3000;
  const auto file = random_graph(1, kDepth);
  const View view = view_of(file, 0);
  Sections chain("chain");
  for (const Direction side : {kForward, kBackward}) {
    SideWriter writer;
    for (Rank rank(0); rank < kDepth; ++rank) {
      if (rank > 0) writer.add({Rank(rank - 1), 2}, 0);
      writer.end_run();
    }
    writer.put(chain, side);
  }
  const auto ranks = ids_below<Rank>(kDepth);
  chain.put("rank", std::vector<Rank>(ranks.begin(), ranks.end()));
  chain.put<HierarchyHeader>("header", {{}});
  const Hierarchy hierarchy(view.metrics(), view.weighted().cost, chain, "");
  ChPotential to_summit(view.weighted(), hierarchy, kForward, Site{NodeId(0)}, Budget());
  for (const uint32_t vertex : {kDepth / 2, kDepth - 1, 7u})
    EXPECT_EQ(to_summit(VertexId(vertex)), 2 * vertex);
}

}  // namespace byway

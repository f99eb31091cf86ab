// What threads share: the view cache, the pools of workspaces, the index of a list of sites.
#include <gtest/gtest.h>

#include "base/parallel.hpp"
#include "graph/site_list.hpp"
#include "routing/router.hpp"
#include "samples.hpp"

namespace byway {
namespace {

template <class Work>
void on_threads(Work&& work) {
  std::vector<std::jthread> threads;
  for (unsigned thread = 0; thread < 6; ++thread) threads.emplace_back(work, thread);
}

}  // namespace

TEST(Sharing, AnswersStayRightWhileTheCacheEvicts) {
  IndexOptions options;
  options.threads = 4;
  const auto file = random_graph(1, 150, options, 1);
  std::vector<std::vector<double>> oracles;
  for (uint32_t avoided = 0; avoided < 1 << kLabels; ++avoided)
    oracles.push_back(all_distances(view_of(file, avoided)));
  on_threads([&](unsigned thread) {
    for (unsigned round = 0; round < 24; ++round) {
      const uint32_t avoided = (thread / 2 + round) % oracles.size();
      const View view = view_of(file, avoided);
      const auto sites = all_nodes(view);
      std::vector<double> costs(sites.size() * sites.size());
      matrix_costs(view, Method::kHierarchy, sites, sites, {}, costs.data());
      EXPECT_EQ(costs, oracles[avoided]);
      const Distance last = Router(view, Method(round % 3), 1, {}).distance(sites[0], sites[9]);
      EXPECT_EQ(view.weighted().cost.scale.value(last), oracles[avoided][9]);
    }
  });
  EXPECT_EQ(file->indexes.held_and_built().first, 1u);
}

TEST(Sharing, AViewIsMadeOnceThoughItsFirstMakersAreCancelled) {
  const auto file = random_graph(2, 3000);
  const View view = view_of(file, 1);
  const auto cancellation = std::make_shared<Cancellation>();
  cancellation->is_set = true;
  on_threads([&](unsigned thread) {
    try {
      view.hierarchy(Budget(60, SIZE_MAX, thread < 3 ? cancellation : nullptr));
    } catch (const Stopped&) {
      EXPECT_LT(thread, 3u);
    }
  });
  EXPECT_EQ(file->indexes.held_and_built().second, 1u);
}

TEST(Sharing, AListIsIndexedOnFirstUse) {
  const auto file = random_graph(1, 20);
  const SiteList list({{NodeId(4)}, {NodeId(8)}, {NodeId(4)}});
  on_threads([&](unsigned) {
    std::vector<uint32_t> found;
    list.by_node(file->graph).for_each(NodeId(4), [&](uint32_t index) { found.push_back(index); });
    EXPECT_EQ(found, (std::vector<uint32_t>{0, 2}));
  });
}

}  // namespace byway

// A damaged graph file is refused, or else no query on it crashes or hangs.
//
// An input is a list of edits to a good file, since random bytes would never get past a checksum.
#include <fuzzer/FuzzedDataProvider.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>
#include <fstream>

#include "answer/blockers.hpp"
#include "answer/route_message.hpp"
#include "builder/steps.hpp"
#include "drawing/tiles.hpp"
#include "graph/course.hpp"
#include "partition/partition_index.hpp"
#include "routing/router.hpp"
#include "solvers/alternatives/alternatives.hpp"
#include "solvers/multicost/methods.hpp"
#include "solvers/stops/methods.hpp"
#include "solvers/stops/product_search.hpp"

using namespace byway;

namespace {

using Input = FuzzedDataProvider;

void edit(std::vector<char>& bytes, size_t within, Input& input) {
  const size_t at = input.ConsumeIntegralInRange<uint16_t>(0, uint16_t(within / 4)) * size_t{4};
  const uint8_t form = input.ConsumeIntegral<uint8_t>();
  const uint32_t word = form < 128 ? form % 32 : input.ConsumeIntegral<uint32_t>();
  if (form == 255) return bytes.resize(at);
  if (at + 4 > bytes.size()) bytes.resize(at + 4);
  std::memcpy(&bytes[at], &word, 4);
}

Sections with_edited_directory(const std::string& path, Input& input) {
  std::ifstream stream(path, std::ios::binary);
  std::vector<char> bytes(std::istreambuf_iterator(stream), {});
  const size_t directory_size = 64 * Sections::map(path).names().size();
  edit(bytes, 32 + directory_size, input);
  if (bytes.size() >= 32 + directory_size) {
    const auto sum = uint32_t(crc32(0, reinterpret_cast<Bytef*>(&bytes[32]), directory_size));
    std::memcpy(&bytes[28], &sum, 4);
  }
  static const int file = memfd_create("graph", 0);
  if (ftruncate(file, 0) || pwrite(file, bytes.data(), bytes.size(), 0) < 0) std::abort();
  return Sections::map("/proc/self/fd/" + std::to_string(file));
}

// Each section gets an allocation of its own, so that reading past its end is seen.
Sections with_edited_sections(const std::string& path, Input& input) {
  const Sections good = Sections::map(path);
  const auto names = good.names();
  Sections sections(path);
  for (const auto& name : names) {
    const auto bytes = good.get<char>(name);
    sections.put(name, std::vector(bytes.begin(), bytes.end()));
  }
  while (input.remaining_bytes() > 0) {
    const auto& name = names[input.ConsumeIntegral<uint8_t>() % names.size()];
    const auto before = sections.get<char>(name);
    std::vector bytes(before.begin(), before.end());
    edit(bytes, bytes.size(), input);
    bytes.shrink_to_fit();
    if (bytes.empty()) {
      sections.remove_prefix(name);
    } else {
      sections.put(name, std::move(bytes));
    }
  }
  return sections;
}

// An error for the one query is allowed: hierarchies can be possible and still wrong.
template <class Query>
void attempt(Query&& query) {
  try {
    query(Budget(0.05, 64 << 20, nullptr));
  } catch (const std::exception&) {
  }
}

void ask_everything(const View& view, const std::vector<Site>& sites) {
  const GraphFile& file = view.file();
  const Site start = sites.front(), end = sites.back();
  const auto render = [&](const Route& route) {
    const std::vector<Visit> visits(route.size(), {0, 0, file.places.ids.size() ? 0u : kNone});
    const RouteParts parts{true, std::make_shared<Language>(), true};
    encode_route(route, visits, {view, parts, 0});
    find_blockers(view.weighted(), route, 5);
  };
  for (const Method method : {Method::kDijkstra, Method::kLandmarks, Method::kHierarchy}) {
    attempt([&](const Budget& budget) {
      for (const Site& site : sites)
        render(Router(view, method, 99, budget).through(std::array{start, site, end}));
      render(Router(view, method, 99, budget).passing(sites));
      std::vector<double> costs(sites.size() * sites.size());
      pair_costs(view, method, sites, sites, budget, costs.data());
      matrix_costs(view, method, sites, sites, budget, costs.data());
    });
  }
  const SiteList candidates(sites);
  const Errands errands{view, start, end, {&candidates, &candidates}, {2, {}}};
  const auto level_sweep = [](const Errands& of, const Selection& selection, const Budget& budget,
                              Plan& best) { less(of, selection, SIZE_MAX, budget, best); };
  const auto corridor = [](const Errands& of, const Selection& selection, const Budget& allowed,
                           Plan& best) {
    corridor_search(of, selection, best.cost, allowed, best);
  };
  for (const auto method : {gsp, product_dijkstra, +corridor, +level_sweep}) {
    attempt([&](const Budget& budget) {
      solve_by_widening(errands, 0, Pruning::kCandidates, budget,
                        [&](const Selection& selection, Plan& best) {
                          method(errands, selection, budget, best);
                        });
    });
  }
  attempt([&](const Budget& budget) { search_locally(errands, 0.01, budget); });
  for (const auto method : {AlternativesMethod::kSsvpDml, AlternativesMethod::kPlateaus}) {
    attempt([&](const Budget& budget) {
      const Wanted wanted{3, 0.9, Similarity::kJaccard, INFINITY};
      render(find_alternatives(view, nullptr, start, end, wanted, method, budget).legs);
    });
  }
  using enum Score::Operation;
  const Score score({{kCost, 0}, {kCost, 1}, {kMax, 0}}, Curvature::kConvex);
  const std::array<size_t, 2> costs = {0, file.metrics.costs.size() - 1};
  for (const int method : {0, 1, 2}) {
    attempt([&](const Budget& budget) {
      Criteria criteria(view, nullptr, start, end, costs, budget);
      Incumbent best{criteria, score, {kInfinity - 1, kInfinity - 1}};
      Route found;
      if (method == 0) pareto_front(criteria, 2, 0, budget, found);
      if (method == 1) label_search(criteria, best, budget);
      if (method == 2 && PartitionIndex::is_in(file.graph.file))
        partition_search(criteria, best, budget);
      render(best.leg ? Route{*best.leg} : found);
    });
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Input input(data, size);
  const std::string path =
      SEEDS +
      std::string(input.PickValueInArray(
          {"map", "map-2", "map-3", "compact", "local", "lines", "table", "clock"})) +
      ".byway";
  std::shared_ptr<GraphFile> file;
  try {
    const bool is_directory = input.ConsumeIntegral<uint8_t>() == 1;
    file = std::make_shared<GraphFile>(upgraded(is_directory ? with_edited_directory(path, input)
                                                             : with_edited_sections(path, input)),
                                       0);
    file->verify();
  } catch (const FileError&) {
    return 0;
  }
  const Graph& graph = file->graph;
  const Metrics& metrics = file->metrics;
  for (const uint32_t tolerated : {UINT32_MAX, 0u}) {
    const View view(file, 0, {metrics.classes, std::vector(metrics.classes.width, tolerated)});
    std::vector<Site> sites = {site_of(graph, NodeId(0)),
                               site_of(graph, NodeId(graph.node_count() - 1))};
    for (const Site site : file->places.sites) {
      if (site.node != kNone) sites.push_back(site);
    }
    const auto is_usable = [&](const Site& at) { return view.weighted().is_usable(at); };
    const auto snap = file->segments.snap(
        Point::from_degrees(0, 10.0013),
        {is_usable, file->point_penalty, 5000, {tolerated ? Heading::kAny : 90}});
    sites.push_back(snap ? snap->site : site_of(graph, NodeId(graph.node_count() / 2)));
    const TileFrame frame(14, 8647, 8191);  // it holds the seeds' roads
    map_tile(*file, frame);
    traffic_tile(view, frame);
    ask_everything(view, sites);
  }
  return 0;
}

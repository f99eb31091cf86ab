// Builds the index of segments, and snaps the graph's places to them.
#include "base/parallel.hpp"
#include "builder/steps.hpp"
#include "graph/places.hpp"
#include "metric/snap_penalties.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {
namespace {

constexpr float kFarMetres = 500;
constexpr size_t kMaxNamed = 5;

uint64_t hilbert_key(Point point) {
  uint32_t x = uint32_t(point.lon) ^ 1u << 31, y = uint32_t(point.lat) ^ 1u << 31;
  uint64_t key = 0;
  for (int bit = 31; bit >= 8; --bit) {
    const uint32_t east = x >> bit & 1, north = y >> bit & 1;
    key = key << 2 | ((3 * east) ^ north);
    // In the southern quadrants the curve is mirrored, on one diagonal or the other.
    const uint32_t flip = -(east & ~north), swap = (x ^ y) & (north - 1);
    x ^= flip ^ swap;
    y ^= flip ^ swap;
  }
  return key;
}

// Lists each segment with coordinates in Hilbert order, and those on islands as SegmentIndex says.
void list_segments(const Graph& graph, Sections& sections) {
  // Nobody boards in mid-water, so a ferry is a last resort for a point, as an island is.
  const Metrics metrics(graph);
  std::vector<uint32_t> ferry;
  for (uint32_t label = 0; label < metrics.label_names.size(); ++label) {
    if (metrics.label_names[label] == "ferry") ferry.push_back(label);
  }
  const Filter on_land(metrics.classes, metrics.ceiling(ferry, {}));
  const auto is_on_land = [&](ArcId arc) { return on_land.allows(metrics.class_of(arc)); };
  const MainNetwork main = find_main_network(metrics);
  std::vector<uint32_t> leavable, reachable;
  const auto note_island = [&](const Site& segment, uint32_t entry) {
    bool is_leavable = false, is_reachable = false;
    for (const bool is_rising : {false, true}) {
      for_each_arc_on(graph, segment, is_rising, [&](ArcId arc) {
        if (!is_on_land(arc) || metrics.is_dormant(arc)) return;
        is_leavable |= main.is_reached_from[graph.head[arc]];
        is_reachable |= main.reaches[graph.tail[arc]];
      });
    }
    if (is_leavable) leavable.push_back(entry);
    if (is_reachable) reachable.push_back(entry);
  };
  std::vector<std::pair<uint64_t, uint32_t>> keyed;
  std::vector<std::pair<Site, uint32_t>> of_node;
  for (const NodeId node : graph.nodes()) {
    of_node.clear();
    const auto consider = [&](ArcId arc) {
      const Site segment = segment_of(graph, arc);
      if (segment.node != node || segment.other == node) return;
      const bool is_main =
          is_on_land(arc) && main.contains[graph.tail[arc]] && main.contains[graph.head[arc]];
      of_node.emplace_back(segment, arc | (is_main ? 0 : SegmentIndex::kOnIsland));
    };
    for (const VertexId vertex : graph.vertices_of(node)) {
      for (const ArcId arc : graph.arcs_from(vertex)) consider(arc);
      for (const ArcId arc : graph.arcs_into(vertex)) consider(arc);
    }
    std::ranges::sort(of_node);  // an arc of the main network comes first, if the segment has one
    for (size_t i = 0; i < of_node.size(); ++i) {
      const auto [segment, entry] = of_node[i];
      const Point a = graph.points[node], b = graph.points[segment.other];
      if ((i > 0 && of_node[i - 1].first == segment) || !a.is_known() || !b.is_known()) continue;
      keyed.emplace_back(hilbert_key(interpolate(a, b, 0.5)), entry);
      if (entry & SegmentIndex::kOnIsland) note_island(segment, entry);
    }
  }
  std::ranges::sort(keyed);
  std::ranges::sort(leavable);
  std::ranges::sort(reachable);
  sections.put("index.segments", to_vector(keyed | std::views::values));
  sections.put("index.leavable_segments", std::move(leavable));
  sections.put("index.reachable_segments", std::move(reachable));
}

std::string describe_place(const Places& places, size_t place) {
  std::string text(places.ids[place]);
  if (!places.names[place].empty()) text += " (" + std::string(places.names[place]) + ")";
  std::ranges::replace_if(text, [](unsigned char letter) { return letter < ' '; }, ' ');
  return text;
}

void note_places(const Note& note, const std::vector<std::string>& places, const char* what) {
  if (places.empty()) return;
  std::string text = "places: " + std::to_string(places.size()) + " " + what;
  for (size_t i = 0; i < std::min(places.size(), kMaxNamed); ++i) {
    text += (i ? ", " : ": ") + places[i];
  }
  note(places.size() > kMaxNamed ? text + ", and more" : text);
}

}  // namespace

void add_spatial_index(Sections& sections) {
  const Graph graph(sections);
  if (graph.points.empty()) return;
  list_segments(graph, sections);
  add_boxes(sections);
}

void add_boxes(Sections& sections) {
  const Graph graph(sections);
  const auto entries = sections.get<uint32_t>("index.segments");
  SegmentIndex::validate(graph, entries);
  std::vector<Box> below(entries.size()), boxes;
  for (size_t i = 0; i < entries.size(); ++i) {
    const Course course(graph, segment_of(graph, SegmentIndex::arc_of(entries[i])));
    for (size_t index = 0; index <= course.last(); ++index) below[i].include(course.point(index));
  }
  std::vector<InnerBox> inner_boxes;
  for (const size_t size : SegmentIndex::level_sizes(entries.size())) {
    std::vector<Box> level(size);
    for (size_t i = 0; i < below.size(); ++i) level[i / SegmentIndex::kFanOut].include(below[i]);
    for (size_t i = 0; i < below.size() && boxes.empty(); ++i)
      inner_boxes.push_back(InnerBox::of(below[i], level[i / SegmentIndex::kFanOut]));
    boxes.insert(boxes.end(), level.begin(), level.end());
    below = std::move(level);
  }
  sections.put("index.inner_boxes", std::move(inner_boxes));
  sections.put("index.boxes", std::move(boxes));
}

void snap_places(Sections& sections, unsigned threads, const Note& note) {
  const Graph graph(sections);
  const Places places(graph);
  places.validate(graph);
  if (places.sites.empty()) return;
  const SegmentIndex index(graph);
  const Metrics metrics(graph);
  const Filter open(metrics.classes);
  const WeightedGraph untimed{{metrics, metrics.costs[0], open}};
  SegmentIndex::SnapOptions any_road{{}, snap_penalties(metrics, "snap.places"), 0};
  if (!open.passes_all())
    any_road.is_usable = [&](const Site& spot) { return untimed.is_usable(spot); };
  const auto reach = sections.get<float>("place.reach", places.sites.size());
  std::vector<Site> sites(places.sites.begin(), places.sites.end());
  std::vector<float> moved(sites.size());
  parallel_for(sites.size(), 1024, threads, [&](size_t first, size_t last, unsigned) {
    auto snap_options = any_road;
    for (size_t i = first; i < last; ++i) {
      if (sites[i].node != kNone && sites[i].is_node()) sites[i] = site_of(graph, sites[i].node);
      if (sites[i].node != kNone || !places.points[i].is_known()) continue;
      snap_options.radius = reach[i];
      const auto snap = index.snap(places.points[i], snap_options);
      if (!snap || snap->metres > reach[i]) continue;
      sites[i] = snap->site;
      moved[i] = float(snap->metres);
    }
  });
  std::vector<std::string> stranded, far;
  std::vector<PlaceSite> stored;
  for (size_t i = 0; i < sites.size(); ++i) {
    stored.push_back({sites[i].node, sites[i].other, sites[i].shape, sites[i].fraction});
    if (sites[i] == Site{}) stranded.push_back(describe_place(places, i));
    if (moved[i] > kFarMetres) {
      far.push_back(describe_place(places, i) + " by " + std::to_string(std::lround(moved[i])) +
                    " m");
    }
  }
  note_places(note, stranded, "are too far from any road to be visited");
  note_places(note, far, "moved far to reach a road");
  sections.put("place.sites", std::move(stored));
}

}  // namespace byway

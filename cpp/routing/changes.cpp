#include "routing/changes.hpp"

namespace byway {

void close_edges(const GraphFile& file, Span<uint32_t> edges, Closures& closures) {
  for (const uint32_t edge : edges) {
    for (const uint32_t arc : file.arcs_of_edges().of(edge)) closures.close(ArcId(arc));
  }
}

void close_area(const GraphFile& file, const Area& area, const Budget& budget, Closures& closures) {
  Poll poll(budget);
  for (const ArcId arc : file.segments.within(area.box(), SIZE_MAX)) {
    const Site segment = segment_of(file.graph, arc);
    const Course course(file.graph, segment);
    size_t work = 1;
    for (size_t piece = 0; piece < course.last(); ++piece) {
      if (!area.touches(course.point(piece), course.point(piece + 1), work)) continue;
      for (const bool is_rising : {false, true}) closures.close(segment, piece, is_rising);
    }
    poll(work);
  }
}

}  // namespace byway

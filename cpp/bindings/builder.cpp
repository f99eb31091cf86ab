#include <pybind11/functional.h>

#include "bindings/handles.hpp"
#include "import/dimacs.hpp"
#include "import/unpacking.hpp"

namespace byway {

namespace {

void write_sections(const py::bytes& path, const std::map<std::string, Array<uint8_t>>& arrays) {
  Sections sections{std::string(path)};
  for (const auto& [name, array] : arrays) sections.borrow(name, std::as_bytes(span_of(array)));
  sections.write(path);
}

auto read_dimacs(const std::vector<std::string>& paths,
                 const std::function<py::bytes(const std::string&)>& read_file,
                 const std::vector<std::string>& cost_names, bool is_undirected) {
  const Sections sections = read_dimacs_network(paths, read_file, cost_names, is_undirected);
  std::map<std::string, py::bytes> arrays;
  for (const auto& name : sections.names()) {
    const auto bytes = sections.get<char>(name);
    arrays[name] = py::bytes(bytes.data(), bytes.size());
  }
  return arrays;
}

auto read_dimacs_coordinates(const py::bytes& text, const std::string& name) {
  const DimacsFile file = parse_dimacs(text, name);
  if (!file.is_coordinates()) throw FileError(name + ": it has arcs, not coordinates");
  return Fields(py::dict("node"_a = to_array(file.nodes), "x"_a = to_array(file.x),
                         "y"_a = to_array(file.y)));
}

}  // namespace

void bind_builder(py::module_& module) {
  module.attr("ALWAYS_UNPACKED") = kAlwaysUnpacked;
  module.attr("MAX_UNPACKING_RATIO") = kMaxUnpackingRatio;
  module.attr("UNPACKS_TOO_FAR") = kUnpacksTooFar;
  module.def("write_sections", write_sections, "path"_a, "sections"_a);
  module.def("read_dimacs", read_dimacs, "paths"_a, "read_file"_a, "costs"_a, "undirected"_a);
  module.def("read_dimacs_coordinates", read_dimacs_coordinates, "text"_a, "name"_a);
}

}  // namespace byway

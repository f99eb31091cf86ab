#include <pybind11/functional.h>

#include "bindings/handles.hpp"
#include "import/dimacs.hpp"
#include "import/dimacs_network.hpp"
#include "import/unpacking.hpp"

namespace byway {

void bind_builder(py::module_& module) {
  module.attr("ALWAYS_UNPACKED") = kAlwaysUnpacked;
  module.attr("MAX_UNPACKING_RATIO") = kMaxUnpackingRatio;
  module.attr("UNPACKS_TOO_FAR") = kUnpacksTooFar;

  module.def("write_sections",
             [](const std::string& path, const std::map<std::string, Array<uint8_t>>& arrays) {
               Sections sections(path);
               for (const auto& [name, array] : arrays)
                 sections.borrow(name, std::as_bytes(span_of(array)));
               sections.write(path);
             });

  module.def(
      "read_dimacs",
      [](const std::vector<std::string>& paths,
         const std::function<std::string(const std::string&)>& read_file,
         const std::vector<std::string>& cost_names, bool is_undirected) {
        const Sections sections = read_dimacs_network(paths, read_file, cost_names, is_undirected);
        py::dict arrays;
        for (const auto& name : sections.names()) {
          const auto bytes = sections.get<char>(name);
          arrays[py::str(name)] = py::bytes(bytes.data(), bytes.size());
        }
        return arrays;
      },
      "paths"_a, "read_file"_a, "costs"_a, "undirected"_a);

  module.def("read_dimacs_coordinates", [](std::string_view text, const std::string& name) {
    const DimacsFile file = parse_dimacs(text, name);
    if (!file.is_coordinates()) throw FileError(name + ": it has arcs, not coordinates");
    return py::dict("node"_a = to_array(file.nodes), "x"_a = to_array(file.x),
                    "y"_a = to_array(file.y));
  });
}

}  // namespace byway

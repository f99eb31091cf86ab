// Any text is a FileError or a valid graph. A zero byte sets off a second file.
#include "import/dimacs.hpp"

#include "builder/steps.hpp"
#include "routing/view.hpp"

using namespace byway;

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  const std::string text(data, size);
  std::vector<std::string> files = {text.substr(0, text.find('\0'))};
  if (files[0].size() < size) files.push_back(text.substr(files[0].size() + 1));
  Sections sections("");
  try {
    // A few bytes may rightly declare a billion nodes.
    for (const auto& file : files) {
      if (parse_dimacs(file, "").declared_nodes > 300) return 0;
    }
    sections = read_dimacs_network(files, std::identity(), {}, size % 2);
    assemble(sections);
  } catch (const FileError&) {
    return 0;
  }
  IndexOptions options;
  options.threads = 1;
  options.is_quiet = true;
  add_indexes(sections, options);
  GraphFile(sections, 0).verify();
  return 0;
}

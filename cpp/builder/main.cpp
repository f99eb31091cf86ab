// byway-build: makes a graph file from DIMACS files, from an importer's output, or from an older
// graph file.
#include <getopt.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <thread>

#include "base/mapping.hpp"
#include "builder/steps.hpp"
#include "graph/stored_form.hpp"
#include "import/dimacs.hpp"
#include "import/unpacking.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace byway {
namespace {

using namespace std::literals;

constexpr const char* kUsage = R"(Usage: byway-build FILE... -o GRAPH [OPTION...]

Builds a graph file from DIMACS .gr and .co files, or indexes an existing graph
file again. `byway build` reads every other format.

  -o, --output GRAPH       the file to write
      --cost NAME          the name of each .gr file's cost, in their order
      --undirected         each arc can be travelled both ways
      --compact            a file of about a quarter of the size, with slower queries
      --no-restricted      leave out the restricted hierarchy, for a quick build
      --degree-limit N     leave a core once its average degree reaches N
      --top N              how many vertices get a table of their distances
      --index labels       also build hub labels, for pairs
      --index partition    also build the partition index, for scores
      --cells N            its cells (default: one for every 420 vertices)
      --contour-size N     its groups for each skyline (default: 4)
      --threads N          how many cores to use (default: all)
  -q, --quiet              report no progress

Example: byway-build NY-t.gr.gz NY-d.gr.gz NY.co.gz --cost time --cost distance -o ny.byway
)";

struct Arguments {
  std::vector<std::string> inputs, cost_names;
  std::string output;
  bool is_undirected = false;
  IndexOptions index;
};

uint32_t whole_number(const char* flag, uint32_t least, uint32_t most) {
  const std::string_view text = optarg;
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || value < least || value > most) {
    throw std::invalid_argument(std::string("--") + flag + " takes a whole number from " +
                                std::to_string(least) + " to " + std::to_string(most));
  }
  return value;
}

Arguments parse_arguments(int count, char** words) {
  static const option kFlags[] = {
      {"output", required_argument, nullptr, 'o'},
      {"cost", required_argument, nullptr, 'c'},
      {"undirected", no_argument, nullptr, 'u'},
      {"compact", no_argument, nullptr, 'z'},
      {"no-restricted", no_argument, nullptr, 'r'},
      {"degree-limit", required_argument, nullptr, 'd'},
      {"top", required_argument, nullptr, 't'},
      {"index", required_argument, nullptr, 'i'},
      {"cells", required_argument, nullptr, 'n'},
      {"contour-size", required_argument, nullptr, 's'},
      {"threads", required_argument, nullptr, 'j'},
      {"quiet", no_argument, nullptr, 'q'},
      {"help", no_argument, nullptr, 'h'},
      {},
  };
  Arguments arguments;
  IndexOptions& index = arguments.index;
  bool has_partition = false;
  PartitionOptions partition;
  for (int flag; (flag = getopt_long(count, words, "o:qh", kFlags, nullptr)) != -1;) {
    switch (flag) {
      case 'o': arguments.output = optarg; break;
      case 'c': arguments.cost_names.push_back(optarg); break;
      case 'u': arguments.is_undirected = true; break;
      case 'z': index.is_compact = true; break;
      case 'r': index.has_restricted = false; break;
      case 'd': index.degree_limit = whole_number("degree-limit", 0, 1'000'000); break;
      case 't': index.top = whole_number("top", 0, 100'000); break;
      case 'i':
        if (optarg != "labels"sv && optarg != "partition"sv)
          throw std::invalid_argument("--index takes labels or partition");
        (optarg == "labels"sv ? index.has_hub_labels : has_partition) = true;
        break;
      case 'n': partition.cells = whole_number("cells", 1, kMaxVertices); break;
      case 's': partition.contour_size = whole_number("contour-size", 1, 1000); break;
      case 'j': index.threads = whole_number("threads", 1, 1024); break;
      case 'q': index.is_quiet = true; break;
      case 'h': std::fputs(kUsage, stdout); std::exit(0);
      default: throw std::invalid_argument("see byway-build --help");
    }
  }
  if (has_partition) {
    index.partition = partition;
  } else if (partition != PartitionOptions()) {
    throw std::invalid_argument("--cells and --contour-size need --index partition");
  }
  if (index.is_compact && index.has_hub_labels)
    throw std::invalid_argument("--compact stores no hierarchy, and --index labels needs one");
  arguments.inputs.assign(words + optind, words + count);
  if (arguments.inputs.empty() || arguments.output.empty()) {
    throw std::invalid_argument("give input files and -o GRAPH; see byway-build --help");
  }
  return arguments;
}

bool is_graph_file(const std::string& path) {
  std::string start(5, 0);
  std::ifstream(path, std::ios::binary).read(start.data(), 5);
  return start == "BYWAY";
}

Sections read_input(const Arguments& arguments) {
  if (!is_graph_file(arguments.inputs[0])) {
    return read_dimacs_network(arguments.inputs, read_unpacked, arguments.cost_names,
                               arguments.is_undirected);
  }
  if (arguments.inputs.size() > 1 || !arguments.cost_names.empty() || arguments.is_undirected) {
    throw std::invalid_argument("a graph file is indexed alone, without --cost or --undirected");
  }
  Sections sections = Sections::map(arguments.inputs[0]);
  sections.verify_checksums();
  // That read every page. A new mapping holds in memory only those that assembly has come to.
  return sections.has("source.tail") ? Sections::map(arguments.inputs[0]) : sections;
}

void note_rounding(const Metrics& metrics, const Note& note) {
  for (size_t i = 0; i < metrics.costs.size(); ++i) {
    const Cost& cost = metrics.costs[i];
    if (!cost.is_rounded) continue;
    std::ostringstream text;
    text << metrics.cost_names[i] << " is rounded to " << cost.scale.resolution();
    const auto lost = std::ranges::count(cost.weights, 0) - std::ranges::count(cost.input, 0);
    if (lost > 0) text << ", which makes " << lost << " arcs free";
    note(text.str());
  }
}

// Keeps the network out of memory while hierarchies are contracted, which is a build's peak.
class ScratchFile {
 public:
  // Moves the sections into a nameless file beside `path`, or else into memory.
  ScratchFile(Sections& sections, std::string path) : held_(sections.path()) {
    const Descriptor file{mkstemp((path += ".XXXXXX").data())};
    struct stat status;
    // Only a file without a name is sure to be mapped, and not copied.
    if (file.number >= 0 && unlink(path.c_str()) == 0 && fstat(file.number, &status) == 0 &&
        status.st_nlink == 0 && sections.write_to(file.number)) {
      sections = held_ = Sections::map(sections.path(), file.number);
    } else {
      sections.leave_file();
    }
  }

  // Gives back the file's pages, each until it is next read, and the heap's free ones.
  void unload() const {
    const auto page = uintptr_t(sysconf(_SC_PAGESIZE));
    for (const std::string& name : held_.names()) {
      const auto bytes = held_.get<std::byte>(name);
      const auto first = uintptr_t(bytes.data()), before = first % page;
      madvise(reinterpret_cast<void*>(first - before), before + bytes.size(), MADV_DONTNEED);
    }
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }

 private:
  Sections held_;
};

void build(Arguments arguments) {
  const ProgressBar reading("graph", arguments.index.is_quiet);
  Sections sections = read_input(arguments);
  if (sections.has("source.tail")) {
    assemble(sections);
  } else if (!upgrade_network(sections)) {
    expand(sections);
  }
  sections.remove_prefix("index.");
  pack_network(sections);
  const ScratchFile scratch(sections, arguments.output);
  arguments.index.unload_network = [&] { scratch.unload(); };
  const Graph graph(sections);
  const Metrics metrics(graph);
  graph.validate();
  metrics.validate();
  const auto parts = part_sizes(graph);
  reading.finish(std::to_string(graph.node_count()) + " nodes, " +
                 std::to_string(graph.arc_count()) + " arcs" +
                 (parts.size() == 1 ? ", 1 connected part" : ""));
  if (parts.size() > 1) {
    arguments.index.note("the graph has " + std::to_string(parts.size()) +
                         " disconnected parts; the largest has " + std::to_string(parts[0]) +
                         " of its " + std::to_string(graph.node_count()) + " nodes");
  }
  note_rounding(metrics, arguments.index.note);
  add_indexes(sections, arguments.index);
  const ProgressBar writing(arguments.output, arguments.index.is_quiet);
  if (arguments.index.is_compact || graph.has_turns()) shrink(sections, arguments.index.is_compact);
  scratch.unload();
  sections.write(arguments.output);
  writing.finish("written");
}

// The parent holds our standard input open. Nobody wants the output once it has gone.
void end_with_parent() {
  std::thread([] {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    for (char byte; read(STDIN_FILENO, &byte, 1) > 0;) continue;
    kill(getpid(), SIGTERM);
  }).detach();
}

}  // namespace
}  // namespace byway

int main(int count, char** words) {
  // Under `byway build`, notes and the cause of a failure go to the parent, to report its own way.
  const bool is_embedded = count > 1 && std::string_view(words[1]) == "--embedded";
  const auto fail = [&](const char* cause) {
    std::fprintf(is_embedded ? stdout : stderr, "%s%s\n", is_embedded ? "" : "error: ", cause);
    return 1;
  };
#ifdef __GLIBC__
  // Otherwise this threshold rises, and freed arrays stay in the heap.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
  try {
    if (is_embedded) byway::end_with_parent();
    auto arguments = byway::parse_arguments(count - is_embedded, words + is_embedded);
    arguments.index.note = [&](const std::string& text) {
      if (is_embedded) {
        std::printf("note: %s\n", text.c_str());
        std::fflush(stdout);
      } else if (!arguments.index.is_quiet) {
        std::fprintf(stderr, "%s\n", text.c_str());
      }
    };
    byway::build(arguments);
    return 0;
  } catch (const std::bad_alloc&) {
    return fail("out of memory");
  } catch (const std::exception& error) {
    return fail(error.what());
  }
}

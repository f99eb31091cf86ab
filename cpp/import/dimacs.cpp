#include "import/dimacs.hpp"

#include <charconv>

#include "graph/graph.hpp"

namespace byway {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_line_end(char c) { return c == '\n' || c == '\r'; }

class Parser {
 public:
  Parser(std::string_view text, const std::string& name) : rest_(text), name_(name) {
    if (rest_.starts_with("\xEF\xBB\xBF")) rest_.remove_prefix(3);
  }

  DimacsFile parse() {
    for (; !rest_.empty(); next_line()) {
      const auto kind = word();
      if (kind.empty() || kind[0] == 'c' || kind[0] == 'C') continue;
      if (kind == "a" || kind == "A") {
        read_arc();
      } else if (kind == "v" || kind == "V") {
        read_coordinates();
      } else if (kind == "p" || kind == "P") {
        read_problem();
      } else {
        fail("a line begins with c, p, a or v, not " + quoted(kind));
      }
      if (const auto extra = word(); !extra.empty()) fail("unexpected " + quoted(extra));
    }
    const auto found = int64_t(file_.costs.size() + file_.nodes.size());
    if (declared_lines_ >= 0 && declared_lines_ != found) {
      throw FileError(name_ + ": " + (found < declared_lines_ ? "cut off: " : "") + counts(found));
    }
    if (found == 0) throw FileError(name_ + ": empty: it has no arcs");
    if (!file_.costs.empty() && file_.is_coordinates()) {
      throw FileError(name_ + ": it has both arcs and coordinates");
    }
    return std::move(file_);
  }

 private:
  void read_problem() {
    if (declared_lines_ >= 0 || !file_.costs.empty()) fail("the p line must come once, and first");
    const auto problem = word();
    declares_nodes_ = problem == "aux" || problem == "AUX";
    if (declares_nodes_) {
      word(), word();
    } else if (problem != "sp" && problem != "SP") {
      fail("the problem is " + quoted(problem) + "; Byway reads sp (shortest paths)");
    }
    file_.declared_nodes = whole("node count");
    declared_lines_ = declares_nodes_ ? file_.declared_nodes : whole("arc count");
    if (file_.declared_nodes < 0 || declared_lines_ < 0) fail("a count is negative");
    if (uint64_t(file_.declared_nodes) > kMaxVertices) {
      fail("more nodes than the " + std::to_string(kMaxVertices) + " that a graph can hold");
    }
    // Nodes without arcs are kept, so a wrong count would cost gigabytes.
    if (!declares_nodes_ && file_.declared_nodes / 100 > declared_lines_ + 10'000) {
      fail("the node count is out of all proportion to the arc count");
    }
  }

  void read_arc() {
    file_.sources.push_back(node("source"));
    file_.targets.push_back(node("target"));
    const auto before = rest_;
    const double cost = number("cost");
    if (cost < 0 || cost > kMaxCost) {
      rest_ = before;
      fail("the cost " + quoted(word()) + (cost < 0 ? " is negative" : " is above 1e15"));
    }
    file_.costs.push_back(cost);
  }

  void read_coordinates() {
    file_.nodes.push_back(node("node"));
    file_.x.push_back(number("longitude"));
    file_.y.push_back(number("latitude"));
  }

  int64_t node(const char* field) {
    const int64_t id = whole(field);
    if (file_.declared_nodes >= 0 && (id < 0 || id > file_.declared_nodes)) {
      fail(std::string("the ") + field + " " + std::to_string(id) + " is not among the " +
           std::to_string(file_.declared_nodes) + " nodes that the p line declares");
    }
    return id;
  }

  template <class Number>
  static bool read(std::string_view text, Number& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size();
  }

  int64_t whole(const char* field) {
    int64_t value = 0;
    const auto text = required_word(field);
    if (!read(text, value))
      fail(std::string("the ") + field + " " + quoted(text) + " is not a whole number");
    return value;
  }

  double number(const char* field) {
    const auto text = required_word(field);
    if (int64_t whole = 0; read(text, whole)) return double(whole);
    const std::string terminated(text);
    char* end = nullptr;
    const double value = std::strtod(terminated.c_str(), &end);
    if (end != terminated.data() + terminated.size() || !std::isfinite(value)) {
      fail(std::string("the ") + field + " " + quoted(text) + " is not a number");
    }
    return value;
  }

  std::string_view required_word(const char* field) {
    const auto text = word();
    if (!text.empty()) return text;
    const auto found = int64_t(file_.costs.size() + file_.y.size());
    const bool is_cut = rest_.empty() && found < declared_lines_;
    fail(std::string("the ") + field + " is missing" +
         (is_cut ? "; cut off: " + counts(found) : ""));
  }

  std::string_view word() {
    size_t first = 0;
    while (first < rest_.size() && is_blank(rest_[first])) ++first;
    size_t last = first;
    while (last < rest_.size() && !is_blank(rest_[last]) && !is_line_end(rest_[last])) ++last;
    const auto text = rest_.substr(first, last - first);
    rest_.remove_prefix(last);
    return text;
  }

  void next_line() {
    while (!rest_.empty() && !is_line_end(rest_[0])) rest_.remove_prefix(1);
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : !rest_.empty());
    ++line_;
  }

  std::string counts(int64_t found) const {
    return "it declares " + std::to_string(declared_lines_) +
           (declares_nodes_ ? " nodes" : " arcs") + " and has " + std::to_string(found);
  }

  static std::string quoted(std::string_view text) {
    std::string shown(text.substr(0, 40));
    std::ranges::replace_if(shown, [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + shown + "'";
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw FileError(name_ + ", line " + std::to_string(line_) + ": " + cause);
  }

  std::string_view rest_;
  const std::string& name_;
  size_t line_ = 1;
  int64_t declared_lines_ = -1;
  bool declares_nodes_ = false;
  DimacsFile file_;
};

}  // namespace

DimacsFile parse_dimacs(std::string_view text, const std::string& name) {
  return Parser(text, name).parse();
}

}  // namespace byway

#include "metric/metrics.hpp"

namespace byway {
namespace {

void validate_cost(const Graph& graph, const Cost& cost, const std::string& name) {
  const Sections& file = graph.file;
  file.require(cost.scale.step >= 1 && cost.scale.step < 1e30 && cost.scale.divisor >= 1 &&
                   cost.scale.divisor < 1e30,
               name, "has an impossible resolution");
  Distance total = 0, heaviest = 0;
  bool is_possible = true;
  for (ArcId arc(0); arc < cost.weights.size() && is_possible; ++arc) {
    if (cost.weights[arc] == kOversize || !cost.input.empty()) {
      is_possible = !cost.input.empty() && cost.input[arc] >= 0 &&
                    cost.scale.exact_units(cost.input[arc]) < double(kMaxTotalWeight);
      if (!is_possible) break;
    }
    heaviest = std::max(heaviest, cost[arc]);
    total += cost[arc];
    is_possible = total <= kMaxTotalWeight && cost[graph.original(arc)] <= cost[arc];
  }
  file.require(is_possible && heaviest == cost.heaviest_arc, name, "has impossible weights");
  const auto is_amount = [](float value) { return value >= 0 && value < 1e9; };
  file.require(cost.by_slope.empty() || (cost.by_slope.size() > 2 && !graph.relief.empty() &&
                                         std::ranges::all_of(cost.by_slope, is_amount)),
               name + ".by_slope", "is impossible");
}

Cost::Measure measure_of(std::string_view name, std::string_view unit) {
  if (name == "time" && (unit.empty() || unit == "s")) return Cost::kSeconds;
  return name == "distance" && (unit.empty() || unit == "m") ? Cost::kMetres : Cost::kOther;
}

void validate_classes(const Metrics& metrics) {
  const ClassTable& classes = metrics.classes;
  metrics.graph.file.require_below(metrics.arc_class.all(), classes.size(), "arc.class");
  bool is_possible = true;
  for (uint32_t i = 0; i < classes.width; ++i) is_possible &= classes[0][i] == 0;
  for (ClassId id = 0; id < classes.size(); ++id) {
    for (size_t limit = 0; limit < metrics.limit_values.size(); ++limit) {
      is_possible &= classes[id][classes.label_words + limit] <= metrics.limit_values[limit].size();
    }
  }
  metrics.graph.file.require(is_possible, "class.words", "has an impossible class");
}

}  // namespace

Metrics::Metrics(const Graph& of) : graph(of) {
  const Sections& file = graph.file;
  arc_class = decltype(arc_class)::optional(file, "arc.class", graph.arc_count());

  cost_names = {file, "cost.names"};
  label_names = {file, "label.names"};
  limit_names = {file, "limit.names"};
  file.require(cost_names.size() > 0, "cost.names", "is empty");
  const Strings units(file, "cost.units");
  units.validate(file), cost_names.validate(file);
  for (size_t i = 0; i < cost_names.size(); ++i) {
    const std::string name = "cost." + std::to_string(i);
    costs.push_back({file.get<CostHeader>(name + ".header", 1)[0],
                     file.get<Weight>(name + ".weights", graph.arc_count()),
                     file.get_optional<double>(name + ".input", graph.arc_count()),
                     file.get<float>(name + ".by_slope"),
                     measure_of(cost_names[i], i < units.size() ? units[i] : "")});
  }
  for (size_t i = 0; i < limit_names.size(); ++i) {
    limit_values.push_back(file.get<double>("limit." + std::to_string(i) + ".values"));
  }
  classes.label_words = uint32_t(label_names.size() + 31) / 32;
  classes.width = classes.label_words + uint32_t(limit_names.size());
  classes.words = file.get<uint32_t>("class.words");
  file.require(classes.size() > 0, "class.words", "is empty");
  classes.dormant = file.get_optional<uint8_t>("class.dormant", classes.size());
  schedules = {graph, classes.size()};
}

void Metrics::validate() const {
  const Sections& file = graph.file;
  for (const Strings* names : {&label_names, &limit_names}) names->validate(file);
  for (size_t i = 0; i < costs.size(); ++i) {
    validate_cost(graph, costs[i], "cost." + std::to_string(i));
  }
  validate_classes(*this);
  schedules.validate(graph, classes.size());
}

std::vector<uint32_t> Metrics::ceiling(Span<uint32_t> avoided_labels, Span<double> vehicle) const {
  std::vector<uint32_t> words(classes.width, UINT32_MAX);
  for (const uint32_t label : avoided_labels) words.at(label / 32) &= ~(1u << label % 32);
  for (size_t limit = 0; limit < vehicle.size(); ++limit) {
    const auto values = limit_values.at(limit);
    const auto too_low = std::ranges::partition_point(values, [&](double value) {
      return !((value < 0 ? -vehicle[limit] : vehicle[limit]) > value);
    });
    words[classes.label_words + limit] = uint32_t(too_low - values.begin());
  }
  return words;
}

}  // namespace byway

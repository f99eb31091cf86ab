#include "guidance/instructions.hpp"

namespace byway {

std::string_view Language::phrase(std::string_view key) const {
  const auto found = phrases_.find(key);
  return found == phrases_.end() ? std::string_view() : found->second;
}

// {name} stands for a value. What is in [brackets] is left out if a value in it is empty.
std::string Language::say(std::string_view key, Values values) const {
  const std::string_view pattern = phrase(key);
  std::string text;
  size_t bracket = 0;
  bool is_whole = true;
  for (size_t at = 0; at < pattern.size(); ++at) {
    if (pattern[at] == '[') {
      bracket = text.size(), is_whole = true;
    } else if (pattern[at] == ']') {
      if (!is_whole) text.resize(bracket);
    } else if (pattern[at] == '{') {
      const std::string_view name = pattern.substr(at + 1, pattern.find('}', at) - at - 1);
      const auto value = std::ranges::find(values, name, &Values::value_type::first);
      if (value != values.end()) text += value->second, is_whole &= !value->second.empty();
      at += name.size() + 1;
    } else {
      text += pattern[at];
    }
  }
  if (!text.empty() && 'a' <= text[0] && text[0] <= 'z') text[0] += 'A' - 'a';
  return text;
}

std::string Language::action_of(const Step& step, bool is_ferry, std::string_view road) const {
  static constexpr std::array kCompass = {"north", "northeast", "east", "southeast",
                                          "south", "southwest", "west", "northwest"};
  const std::string_view maneuver = step.maneuver, modifier = step.modifier;
  const auto plain = [&](std::string_view key) { return say(key, {{"road", road}}); };
  const auto sided = [&](std::string_view key) {
    const bool is_straight = modifier == "straight" && key.ends_with("ramp");
    const auto side = word("sides", modifier.ends_with("left") ? "left" : "right");
    return say(key, {{"road", road}, {"side", is_straight ? "" : side}});
  };
  if (maneuver == "depart") {
    if (std::isnan(step.bearing_after)) return plain("set_out");
    const auto direction =
        word("compass", kCompass[std::lround((step.bearing_after + 360) / 45) % 8]);
    return say("depart", {{"road", road}, {"direction", direction}});
  }
  if (maneuver == "roundabout") {
    if (!step.exit) return plain("enter_roundabout");
    const std::string number = std::to_string(step.exit);
    std::string ordinal(word("ordinals", number));
    if (ordinal.empty()) ordinal = say("ordinal", {{"number", number}});
    return say("roundabout", {{"road", road}, {"exit", ordinal}});
  }
  if (maneuver == "exit roundabout") return plain("leave_roundabout");
  if (maneuver == "notification") return plain(is_ferry ? "take_ferry" : "leave_ferry");
  if (modifier == "uturn") return plain("u_turn");
  if (maneuver == "merge" || maneuver == "fork") return sided(maneuver);
  if (maneuver.ends_with("ramp")) return sided(maneuver == "off ramp" ? "off_ramp" : "on_ramp");
  if (maneuver == "new name") return plain("new_name");
  const bool ends = maneuver == "end of road" && modifier != "straight";
  const auto key = maneuver == "continue" ? "stay" : ends ? "end_of_road" : "turn";
  return say(key, {{"road", road}, {"turn", word("turns", modifier)}});
}

std::string Language::instruction_of(const Step& step, const Signs& signs) const {
  if (step.maneuver == "arrive") return arrival();
  if (step.road == kNone) return action_of(step, false, "");
  const std::string name(signs.name(step.road)), ref(signs.ref(step.road));
  const std::string road = name.empty() || ref.empty() ? name + ref : name + " (" + ref + ")";
  std::string action = action_of(step, signs.kind(step.road).is_ferry, road);
  const std::string_view destination = signs.destination(step.road);
  if (destination.empty()) return action;
  return say("towards", {{"instruction", action}, {"destination", destination}});
}

std::string Language::instruction_of(const Charge& charge, std::string_view place_name) const {
  const auto kwh = [&](double level) {
    const long long tenths = std::llround(level * 10);
    return std::to_string(tenths / 10).append(phrase("decimal_mark")) + std::to_string(tenths % 10);
  };
  return say(
      "charge",
      {{"place", place_name}, {"from", kwh(charge.arrive_kwh)}, {"to", kwh(charge.leave_kwh)}});
}

std::string Language::instruction_of_ride(std::string_view mode, std::string_view line,
                                          std::string_view headsign, std::string_view from,
                                          std::string_view to) const {
  return say("ride", {{"mode", word("modes", mode)},
                      {"line", line},
                      {"headsign", headsign},
                      {"from", from},
                      {"to", to}});
}

}  // namespace byway

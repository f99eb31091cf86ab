// The English for a step.
#include "guidance/steps.hpp"

namespace byway {
namespace {

std::string ordinal(uint32_t number) {
  static constexpr std::array kEndings = {"th", "st", "nd", "rd"};
  const bool is_teen = number % 100 / 10 == 1;
  return std::to_string(number) + kEndings[is_teen || number % 10 > 3 ? 0 : number % 10];
}

std::string action_of(const Step& step, bool is_ferry) {
  static constexpr std::array kCompass = {"north", "northeast", "east", "southeast",
                                          "south", "southwest", "west", "northwest"};
  const std::string_view maneuver = step.maneuver;
  const std::string modifier(step.modifier), side = modifier.ends_with("left") ? "left" : "right";
  if (maneuver == "depart") {
    if (std::isnan(step.bearing_after)) return "Set out";
    return std::string("Head ") + kCompass[std::lround((step.bearing_after + 360) / 45) % 8];
  }
  if (maneuver == "roundabout")
    return step.exit ? "At the roundabout, take the " + ordinal(step.exit) + " exit"
                     : "Enter the roundabout";
  if (maneuver == "exit roundabout") return "Leave the roundabout";
  if (maneuver == "notification") return is_ferry ? "Take the ferry" : "Leave the ferry";
  if (modifier == "uturn") return "Make a U-turn";
  if (maneuver == "merge") return "Merge " + side;
  if (maneuver == "fork") return "Keep " + side + " at the fork";
  if (maneuver.ends_with("ramp"))
    return (maneuver == "off ramp" ? "Take the exit" : "Take the ramp") +
           (modifier == "straight" ? "" : " on the " + side);
  if (maneuver == "new name") return "Continue";
  if (modifier == "straight") return "Go straight on";
  const std::string turn = modifier.starts_with("slight") ? "Bear " + side : "Turn " + modifier;
  return maneuver == "end of road" ? turn + " at the end of the road" : turn;
}

// What comes between the action and the name of the road.
const char* preposition_of(const Step& step, bool is_ferry) {
  if (step.maneuver == "continue" && step.modifier != "uturn") return " to stay on ";
  if (is_ferry && step.maneuver == "notification") return " ";
  return step.maneuver == "depart" ? " on " : " onto ";
}

}  // namespace

std::string instruction_of(const Step& step, const Signs& signs) {
  if (step.maneuver == "arrive") return "Arrive";
  if (step.road == kNone) return action_of(step, false);
  const bool is_ferry = signs.kind(step.road).is_ferry;
  std::string text = action_of(step, is_ferry);
  const std::string name(signs.name(step.road)), ref(signs.ref(step.road));
  if (!name.empty() || !ref.empty()) {
    text += preposition_of(step, is_ferry);
    text += name.empty() || ref.empty() ? name + ref : name + " (" + ref + ")";
  }
  if (const auto destination = signs.destination(step.road); !destination.empty())
    text.append(" towards ").append(destination);
  return text;
}

std::string instruction_of(const Charge& charge, std::string_view place_name) {
  const auto kwh = [](double level) {
    const long long tenths = std::llround(level * 10);
    return std::to_string(tenths / 10) + "." + std::to_string(tenths % 10);
  };
  return "Charge " + (place_name.empty() ? "" : "at " + std::string(place_name) + " ") + "from " +
         kwh(charge.arrive_kwh) + " to " + kwh(charge.leave_kwh) + " kWh";
}

std::string instruction_of_ride(std::string_view mode, std::string_view line,
                                std::string_view headsign, std::string_view from,
                                std::string_view to) {
  using std::string;
  return "At " + string(from) + ", take " + string(mode) + " " + string(line) + " towards " +
         string(headsign) + ", to " + string(to);
}

}  // namespace byway

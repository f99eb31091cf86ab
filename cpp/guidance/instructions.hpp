// Steps in words. The sentences come from a catalogue; server/byway/languages/en.toml explains it.
#pragma once

#include <map>

#include "battery/battery.hpp"
#include "guidance/steps.hpp"

namespace byway {

class Language {
 public:
  using Phrases = std::map<std::string, std::string, std::less<>>;

  explicit Language(Phrases phrases = {}) : phrases_(std::move(phrases)) {}

  std::string instruction_of(const Step& step, const Signs& signs) const;
  std::string instruction_of(const Charge& charge, std::string_view place_name) const;
  std::string instruction_of_ride(std::string_view mode, std::string_view line,
                                  std::string_view headsign, std::string_view from,
                                  std::string_view to) const;
  std::string arrival() const { return say("arrive", {}); }

 private:
  using Values = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  // Empty if there is no such phrase.
  std::string_view phrase(std::string_view key) const;
  std::string_view word(std::string_view table, std::string_view key) const {
    return phrase(std::string(table).append(".").append(key));
  }
  std::string say(std::string_view key, Values values) const;
  std::string action_of(const Step& step, bool is_ferry, std::string_view road) const;

  Phrases phrases_;
};

}  // namespace byway

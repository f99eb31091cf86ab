// Sections that are stored compressed, and unpacked when their file is opened.
#pragma once

#include "base/sections.hpp"

namespace byway {

// Replaces the section, be it packed or not, by NAME.compressed if that is smaller.
void compress(Sections& sections, const std::string& name);

// Replaces every compressed section by its plain form. Returns whether there was any.
bool decompress_all(Sections& sections);

}  // namespace byway

#pragma once

#include <string>

#include "packaging/reference/interface.h"

namespace airpane::reference {

// `prose` is roff. The flags go in after its first section.
std::string manual_page(const Interface& interface, const std::string& prose);

std::string bash_completion(const Interface& interface);
std::string zsh_completion(const Interface& interface);
std::string fish_completion(const Interface& interface);

}  // namespace airpane::reference

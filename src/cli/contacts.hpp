#pragma once

#include <memory>

#include "cli/input.hpp"

namespace lqp::cli {

/// A problem of contact with friction, as read from the file `name`.
Input from_contacts(const std::string& name, const std::shared_ptr<const io::ProblemData>& data);

}  // namespace lqp::cli

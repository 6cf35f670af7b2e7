// A file that a query reads. The host decides who may open one.
#pragma once

#include <memory>
#include <span>
#include <string>

namespace tendril {

class InputFile {
 public:
  virtual ~InputFile() = default;

  // Fills `out` unless the file ends first, and returns how much of it.
  virtual size_t read(std::span<char> out) = 0;
  // Tells the user of something doubtful in the file.
  virtual void warn(const std::string& message, const std::string& hint) = 0;
};

// Set once by the host. While it is null, no file can be read.
extern std::unique_ptr<InputFile> (*open_input_file)(const std::string& path);

}  // namespace tendril

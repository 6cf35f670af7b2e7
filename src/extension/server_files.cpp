#include "extension/server_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "procedures/input_file.h"
#include "value/error.h"

#include "pg/guard.h"

extern "C" {
#include <catalog/pg_authid.h>
#include <storage/fd.h>
#include <utils/acl.h>
}

namespace tendril::extension {
namespace {

// Not one of the server's transient files, which a commit or an abort would close under a query
// that is destroyed only afterwards.
class Descriptor {
 public:
  Descriptor() {
    if (!pg::call([] { return AcquireExternalFD(); })) {
      throw Error({"LimitError", "TooManyFiles", "53000"}, "too many files are open");
    }
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number >= 0) close(number);
    ReleaseExternalFD();
  }

  int number = -1;
};

class ServerFile final : public InputFile {
 public:
  explicit ServerFile(std::string path) : path_(std::move(path)) {
    // Opening a pipe would otherwise wait for a writer.
    file_.number = open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status {};
    if (file_.number < 0 || fstat(file_.number, &status) != 0) fail("open");
    if (!S_ISREG(status.st_mode)) {
      throw Error({"ExternalResourceFailed", "NotAFile", "42809"},
                  in_quotes(path_) + " is not a regular file");
    }
  }

  size_t read(std::span<char> out) override {
    size_t filled = 0;
    while (filled < out.size()) {
      const ssize_t count = ::read(file_.number, out.data() + filled, out.size() - filled);
      if (count == 0) break;
      if (count < 0 && errno != EINTR) fail("read");
      if (count > 0) filled += static_cast<size_t>(count);
    }
    return filled;
  }

  void warn(const std::string& message, const std::string& hint) override {
    pg::call([&] { ereport(WARNING, errmsg("%s", message.c_str()), errhint("%s", hint.c_str())); });
  }

 private:
  void fail(const char* action) const {
    const int cause = errno;
    pg::call([&] {
      errno = cause;
      ereport(ERROR, errcode_for_file_access(),
              errmsg("could not %s file \"%s\": %m", action, path_.c_str()),
              errhint("LOAD CSV reads the server's files. For the client's, use tendril import."));
    });
  }

  std::string path_;
  Descriptor file_;
};

std::unique_ptr<InputFile> open_server_file(const std::string& path) {
  if (!pg::call([] { return has_privs_of_role(GetUserId(), ROLE_PG_READ_SERVER_FILES); })) {
    throw Error({"SecurityError", "Forbidden", "42501"}, "permission denied for LOAD CSV")
        .with_detail("Only roles with privileges of pg_read_server_files may read files.")
        .with_hint("Anyone who may write to the graph can load files with tendril import.");
  }
  return std::make_unique<ServerFile>(path);
}

}  // namespace

void install_server_files() { open_input_file = open_server_file; }

}  // namespace tendril::extension

// Lets LOAD CSV read the server's files, for the roles that COPY lets do so.
#pragma once

namespace tendril::extension {

void install_server_files();

}  // namespace tendril::extension

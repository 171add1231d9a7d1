#include "server/web/origins.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {
namespace {

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

/// Its host and port; empty unless it is http or https.
std::string_view authority_of(std::string_view origin) {
  const bool is_web = origin.starts_with("http://") || origin.starts_with("https://");
  return is_web ? origin.substr(origin.find("//") + 2) : std::string_view();
}

bool needs_no_lookup(std::string_view authority) {
  const std::string_view host = authority.substr(0, authority.find(':'));
  return host.starts_with('[') || host.find_first_not_of("0123456789.") == std::string_view::npos ||
         host == "localhost" || host.ends_with(".localhost");
}

}  // namespace

std::string Origins::parse(std::string_view text) {
  std::string origin = lower_case(text);
  if (origin.ends_with('/')) origin.pop_back();
  if (origin.ends_with(origin.starts_with("https") ? ":443" : ":80"))
    origin.erase(origin.rfind(':'));
  const std::string_view authority = authority_of(origin);
  if (origin != "*" &&
      (authority.empty() || authority.find_first_of("/?#@*;, ") != std::string_view::npos))
    throw UsageError("--http-origin {}: write https://HOST[:PORT] with no path, or *", text);
  return origin;
}

bool Origins::lists(std::string_view origin) const {
  return std::ranges::count(allowed, "*") + std::ranges::count(allowed, lower_case(origin)) > 0;
}

bool Origins::admits(std::string_view origin, std::string_view host) const {
  if (origin.empty() || lists(origin)) return true;
  const std::string own = lower_case(host);
  return !own.empty() && lower_case(authority_of(origin)) == own &&
         (!doubts_names || needs_no_lookup(own));
}

}  // namespace sightline

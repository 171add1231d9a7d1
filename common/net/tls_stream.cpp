#include "common/net/tls_stream.h"

namespace sightline {

namespace asio = boost::asio;
using boost::system::error_code;

TlsStream::TlsStream(asio::ip::tcp::socket& socket, const TlsContext& settings,
                     const std::string& host)
    : context((SSL_CTX_up_ref(settings.native_handle()), settings.native_handle())),
      stream(socket, context),
      is_client(settings.is_client()) {
  SSL* ssl = stream.native_handle();
  if (!is_client || X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host.c_str()) == 1) return;
  // If the name could not be set, any certificate would pass.
  if (host.empty() || SSL_set1_host(ssl, host.c_str()) != 1)
    throw std::invalid_argument("TLS needs a host name");
  SSL_set_tlsext_host_name(ssl, host.c_str());
}

void TlsStream::shake_hands(std::function<void(const error_code&)> then) {
  stream.async_handshake(
      is_client ? asio::ssl::stream_base::client : asio::ssl::stream_base::server, std::move(then));
}

std::string TlsStream::explain(const error_code& error) {
  const long verdict = SSL_get_verify_result(stream.native_handle());
  if (verdict == X509_V_OK)
    return "the TLS handshake failed (" + error.message() + "); check that both sides use TLS";
  return std::string("its certificate is not to be trusted (") +
         X509_verify_cert_error_string(verdict) + "); check the host name, and --tls-ca";
}

}  // namespace sightline

#include "server/edit/edit_client.h"

#include "common/net/frame_stream.h"

#include <boost/asio/connect.hpp>

#include "common/error.h"

namespace sightline {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using namespace std::chrono_literals;

class Conversation {
 public:
  Conversation(Address server, const Access& access) : server_(std::move(server)) {
    boost::system::error_code error;
    const auto endpoints =
        tcp::resolver(network_).resolve(server_.host, std::to_string(server_.port), error);
    tcp::socket socket(network_);
    if (!error) {
      error = asio::error::timed_out;
      asio::async_connect(
          socket, endpoints,
          [&](const boost::system::error_code& result, const tcp::endpoint&) { error = result; });
      network_.run_for(10s);
      network_.restart();
    }
    if (error)
      fail(fmt::format("cannot connect: {}; start sightline-server there, or give its HOST:PORT",
                       error.message()));
    stream_ = std::make_shared<FrameStream>(std::move(socket), kMaxServerFrameBytes, access.tls,
                                            server_.host);
    stream_->start({
        .on_frame = [this](std::string_view payload) { frame_ = payload; },
        .on_oversized = [this](std::size_t) { failure_ = "this is not a Sightline server"; },
        .on_idle = [] {},
        .on_closed = [this](const std::string& cause) { failure_ = cause; },
    });
    wire::ClientMessage hello;
    hello.mutable_editor_hello()->set_version(kProtocolVersion);
    hello.mutable_editor_hello()->set_token(access.token);
    welcome =
        ask(hello, 10s, access.tls ? "" : "; if the server uses TLS, give --tls").editor_welcome();
  }

  wire::ServerMessage ask(const wire::ClientMessage& question, Clock::duration patience,
                          const char* advice) {
    stream_->send(question.SerializeAsString());
    for (const Time end = Clock::now() + patience; !frame_ && failure_.empty();) {
      if (network_.run_one_until(end) == 0) failure_ = "it did not answer in time";
    }
    if (!frame_) fail(failure_ + advice);
    wire::ServerMessage answer;
    answer.ParseFromString(*std::exchange(frame_, std::nullopt));
    if (answer.has_goodbye()) fail(answer.goodbye().reason());
    if (question.has_edit() ? !answer.has_edit_result() : !answer.has_editor_welcome())
      fail("this is not a Sightline server; check the address");
    return answer;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("{}: {}", server_.to_string(), cause);
  }

  wire::EditorWelcome welcome;

 private:
  Address server_;
  asio::io_context network_{1};
  std::shared_ptr<FrameStream> stream_;
  std::optional<std::string> frame_;
  std::string failure_;
};

/// Nothing if there is a `crs`, and it is not the scene's.
std::optional<wire::EditResult> try_edit(const Address& server, const Access& access,
                                         const wire::Edit& edit,
                                         const std::optional<std::string>& crs) {
  wire::ClientMessage message;
  *message.mutable_edit() = edit;
  if (const std::size_t bytes = message.ByteSizeLong(); bytes > kMaxEditFrameBytes) {
    throw Error("the edit takes {} bytes and the limit is {}; split the file", bytes,
                kMaxEditFrameBytes);
  }
  Conversation conversation(server, access);
  if (crs && conversation.welcome.crs() != crs) return std::nullopt;
  wire::EditResult result =
      conversation
          .ask(message, 2min,
               "; the edit may or may not have been made, so check before you repeat it")
          .edit_result();
  if (crs && result.has_other_crs()) return std::nullopt;
  if (!result.error().empty()) conversation.fail(result.error());
  return result;
}

}  // namespace

wire::EditResult send_edit(const Address& server, const Access& access, const wire::Edit& edit) {
  return try_edit(server, access, edit, std::nullopt).value();
}

wire::EditResult send_addition(
    const Address& server, const Access& access,
    const std::function<wire::Addition(const wire::EditorWelcome&)>& make) {
  for (int tries = 0; tries < 3; ++tries) {
    const wire::EditorWelcome scene = Conversation(server, access).welcome;
    wire::Edit edit;
    *edit.mutable_add() = make(scene);
    if (auto result = try_edit(server, access, edit, scene.crs())) return std::move(*result);
  }
  throw Error("{}: the scene's coordinates keep changing; give every replica the same file",
              server.to_string());
}

}  // namespace sightline

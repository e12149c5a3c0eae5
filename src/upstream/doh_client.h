#pragma once

#include <map>
#include <memory>
#include <vector>

#include "base/runtime.h"

struct nghttp2_session;

namespace rootwalk::upstream {

/// The client's side of one connection for DNS over HTTP/2 (RFC 8484), from bytes to bytes.
class DohClient : Pinned {
 public:
  /// What came of the query with this id.
  struct Ending {
    uint16_t id;
    Result<Bytes, NetError> outcome;
  };

  DohClient(const std::string& host, uint16_t port, std::string path);
  ~DohClient();

  /// Its id is sent as 0, and is only for telling the endings apart.
  void post(BytesView query);
  /// It does nothing for a query that has ended.
  void cancel(uint16_t id);
  /// False once the server has said that it is going away.
  bool takes_requests() const;
  /// Another query would have to wait for a stream, behind those of other clients.
  bool is_full() const;

  /// After an error the connection is of no more use.
  NetStatus feed(BytesView bytes);
  std::vector<Ending> take_endings() { return std::exchange(endings_, {}); }
  Bytes take_output();

 private:
  struct Callbacks;
  struct Exchange {
    uint16_t id = 0;
    Bytes query;
    size_t sent = 0;
    int status = 0;
    bool is_dns = false;
    /// For how long a cache on the way has had the response.
    uint32_t age = 0;
    Bytes body;
  };

  static Result<Bytes, NetError> outcome_of(Exchange& exchange);

  std::unique_ptr<nghttp2_session, void (*)(nghttp2_session*)> session_;
  std::string authority_;
  std::string path_;
  /// By stream.
  std::map<int32_t, Exchange> exchanges_;
  std::map<uint16_t, int32_t> streams_;
  std::vector<Ending> endings_;
  /// How many more bytes the server may send. Each query adds room for its reply.
  size_t allowance_ = 0;
  bool has_spoken_http2_ = false;
};

}  // namespace rootwalk::upstream

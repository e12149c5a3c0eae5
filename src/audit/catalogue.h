#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace rootwalk::audit {

/// The columns of the grid.
enum class Check : uint8_t { udp, authority, tcp, edns, delegation, data, dnssec };
constexpr std::array<std::string_view, 7> check_names{"UDP",    "Auth", "TCP",   "EDNS",
                                                      "Listed", "Data", "DNSSEC"};

/// Who acts: whoever decides what the zone holds, whoever runs its servers, or whoever changes its parent.
enum class Actor : uint8_t { owner, host, registrar };

/// A kind of finding. Scripts go by its id, so that never changes.
struct Issue {
  std::string_view id;
  /// Empty if it says nothing of the zone's servers.
  std::optional<Check> check;
  Actor actor;
  /// Worded to follow "The owner".
  std::string_view remedy;
};

namespace issue {

// The zone as a whole.
constexpr Issue not_a_zone{"not-a-zone", std::nullopt, Actor::owner, "should audit the enclosing zone"};
constexpr Issue not_delegated{
    "not-delegated", std::nullopt, Actor::registrar,
    "must register or renew the name, or else whoever runs the enclosing zone must add NS records for it"};
constexpr Issue parent_unreachable{
    "parent-unreachable", std::nullopt, Actor::owner,
    "should check this host's connection, and then audit the zone that failed"};
constexpr Issue parent_server_fails{"parent-server-fails", std::nullopt, Actor::registrar,
                                    "should tell whoever runs the parent, if it lasts"};
constexpr Issue parent_servers_differ{
    "parent-servers-differ", std::nullopt, Actor::registrar,
    "must have the parent's servers brought up to date, unless a change is under way"};
constexpr Issue parent_bogus{"parent-bogus", std::nullopt, Actor::registrar,
                             "must have whoever runs the zone above mend it"};
constexpr Issue not_tested{"not-tested", std::nullopt, Actor::owner,
                           "can audit again from a host, or with options, that allow it"};

// Each server.
constexpr Issue server_dead{"server-dead", Check::udp, Actor::host,
                            "must bring the server back, or else the owner must take it off the NS records"};
constexpr Issue address_unusable{"address-unusable", Check::udp, Actor::owner,
                                 "must give the server a public address"};
constexpr Issue no_udp{"no-udp", Check::udp, Actor::host, "must let UDP through to port 53"};
constexpr Issue server_refuses{
    "server-refuses", Check::authority, Actor::host,
    "must serve the zone to everyone, or else the owner must take the server off the NS records"};
constexpr Issue server_fails{
    "server-fails", Check::authority, Actor::host,
    "must see that the zone loads there, and that transfers from the primary succeed"};
constexpr Issue server_lame{
    "server-lame", Check::authority, Actor::host,
    "must load the zone there, or else the owner must take the server off the NS records"};
constexpr Issue server_is_cache{"server-is-cache", Check::authority, Actor::host,
                                "must run an authoritative server at that address, and no resolver"};
constexpr Issue no_tcp{"no-tcp", Check::tcp, Actor::host,
                       "must serve TCP on port 53, and let it through any firewall"};
constexpr Issue edns_broken{"edns-broken", Check::edns, Actor::host,
                            "must update the server, or the firewall before it, to handle EDNS"};
constexpr Issue name_denied{
    "name-denied", Check::data, Actor::host,
    "must have the server, or the load balancer before it, answer NOERROR for a type that a name lacks"};
constexpr Issue question_fails{
    "question-fails", Check::data, Actor::host,
    "must have the server, and any firewall before it, handle every name, type and size of reply"};

// Between servers.
constexpr Issue serials_differ{
    "serials-differ", Check::data, Actor::host,
    "must mend NOTIFY and zone transfers to the servers that are behind, unless a change is under way"};
constexpr Issue data_differs{"data-differs", Check::data, Actor::owner,
                             "must give all servers the same records, and raise the serial with each change"};
constexpr Issue keys_differ{
    "keys-differ", Check::dnssec, Actor::host,
    "must give every server the current keys, with each key that signs the zone on any of them"};

// Parent and child.
constexpr Issue ns_sets_differ{
    "ns-sets-differ", Check::delegation, Actor::registrar,
    "must list the servers that the zone does, or else the owner must correct the zone's NS records"};
constexpr Issue glue_missing{"glue-missing", Check::delegation, Actor::registrar,
                             "must add the server's addresses as glue"};
constexpr Issue glue_outdated{"glue-outdated", Check::delegation, Actor::registrar,
                              "must update the glue, or else the owner must correct the server's address"};
constexpr Issue ns_unresolvable{
    "ns-unresolvable", Check::delegation, Actor::owner,
    "must give the name an address, or take it off the NS records in the zone and at the registrar"};
constexpr Issue ns_is_alias{"ns-is-alias", Check::delegation, Actor::owner,
                            "must list the server by a name that has the address itself"};
constexpr Issue single_server{"single-server", Check::delegation, Actor::owner,
                              "should add a second server, in another network"};
constexpr Issue no_ipv4{"no-ipv4", Check::delegation, Actor::owner,
                        "should add a server with an IPv4 address"};

// Data.
constexpr Issue mx_unresolvable{"mx-unresolvable", Check::data, Actor::owner,
                                "must correct the MX record, or give its target an address"};
constexpr Issue mx_is_alias{"mx-is-alias", Check::data, Actor::owner,
                            "should put the name that has the address into the MX record"};
constexpr Issue www_unresolvable{
    "www-unresolvable", Check::data, Actor::owner,
    "must point it at a name that works, or remove it before a stranger takes the target"};
constexpr Issue apex_alias{"apex-alias", Check::data, Actor::owner,
                           "must replace the CNAME record with A and AAAA records"};

// DNSSEC.
constexpr Issue signature_expired{"signature-expired", Check::dnssec, Actor::host,
                                  "must sign the zone again, and see that every server gets the new copy"};
constexpr Issue signature_expiring{
    "signature-expiring", Check::dnssec, Actor::host,
    "must sign the zone again before then, and find out why that has not happened"};
constexpr Issue signature_missing{"signature-missing", Check::dnssec, Actor::host,
                                  "must sign every record set of the zone"};
constexpr Issue signature_invalid{"signature-invalid", Check::dnssec, Actor::host,
                                  "must check the signer's clock and keys, and sign the zone again"};
constexpr Issue signatures_stripped{
    "signatures-stripped", Check::dnssec, Actor::host,
    "must serve the signed zone there, with DNSSEC turned on and nothing that filters replies"};
constexpr Issue denial_unproven{"denial-unproven", Check::dnssec, Actor::host,
                                "must serve a whole, current NSEC or NSEC3 chain"};
constexpr Issue nsec3_iterations{"nsec3-iterations", Check::dnssec, Actor::host,
                                 "should sign with 0 iterations and no salt (RFC 9276)"};
constexpr Issue ds_mismatch{
    "ds-mismatch", Check::dnssec, Actor::registrar,
    "must replace the DS record, unless the host can sign with the key that it names"};
constexpr Issue ds_without_keys{
    "ds-without-keys", Check::dnssec, Actor::registrar,
    "must remove the DS record, unless the host serves the zone signed with that key"};
constexpr Issue ds_algorithm_unused{
    "ds-algorithm-unused", Check::dnssec, Actor::registrar,
    "must remove that DS record, unless the host signs with its algorithm too"};
constexpr Issue ds_unsupported{"ds-unsupported", Check::dnssec, Actor::registrar,
                               "should publish a DS record with digest type 2, for a key of algorithm 13"};
constexpr Issue ds_unused{"ds-unused", Check::dnssec, Actor::registrar,
                          "can remove that DS record, unless it is for a standby key or a rollover"};
constexpr Issue ds_missing{
    "ds-missing", Check::dnssec, Actor::registrar,
    "should publish a DS record, once the host has confirmed it and an audit with --ds finds no fault"};

}  // namespace issue
}  // namespace rootwalk::audit

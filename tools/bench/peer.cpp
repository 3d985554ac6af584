// The benchmark's peer: a price-time matching acceptor on QuickFIX C++, with its file store and no message log.
// It validates against the dictionary, but checks no password, price band or limit, prices no bond and never syncs.

#include <netinet/in.h>
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketAcceptor.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <list>
#include <map>
#include <unordered_map>

// QuickFIX 1.15 listens on every interface, and has no setting for that. This takes the place of its function.
int FIX::socket_createAcceptor(int port, bool) {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(port);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(listener, reinterpret_cast<sockaddr*>(&address), sizeof address) || listen(listener, SOMAXCONN)) return -1;
    return listener;
}

namespace {

namespace Tag = FIX::FIELD;
constexpr double TICKS = 10000;

struct Order;
using Level = std::list<Order>;
using Ladder = std::map<long, Level>;  // by rank, so that the best level of either side comes first

struct Member {
    FIX::Session* session;
    std::unordered_map<std::string, Level::iterator> open;  // by ClOrdID
};

struct Order {
    Member* member;
    long number;
    std::string id, symbol;
    bool buys;
    long price, quantity, filled, turnover;

    long rank() const { return buys ? -price : price; }
    long leaves() const { return quantity - filled; }
};

class Venue : public FIX::NullApplication {
    std::map<FIX::SessionID, Member> members;
    std::unordered_map<std::string, Ladder> bids, offers;
    long orders = 0, executions = 0;

    void onLogon(const FIX::SessionID& id) override { members[id].session = FIX::Session::lookupSession(id); }

    void fromApp(const FIX::Message& message, const FIX::SessionID& id) throw(
        FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::UnsupportedMessageType) override {
        const std::string& type = message.getHeader().getField(Tag::MsgType);
        Member& member = members[id];
        if (type == FIX::MsgType_NewOrderSingle) enter(member, message);
        else if (type == FIX::MsgType_OrderCancelRequest) change(member, message, false);
        else if (type == FIX::MsgType_OrderCancelReplaceRequest) change(member, message, true);
        else throw FIX::UnsupportedMessageType();
    }

    void enter(Member& member, const FIX::Message& message) {
        bool buys = message.getField(Tag::Side)[0] == FIX::Side_BUY;
        Order order{&member, ++orders, message.getField(Tag::ClOrdID), message.getField(Tag::Symbol), buys, 0, 0, 0, 0};
        read_terms(order, message);
        send(order, FIX::ExecType_NEW, FIX::Message());
        match(std::move(order));
    }

    void change(Member& member, const FIX::Message& message, bool replaces) {
        const std::string& old_id = message.getField(Tag::OrigClOrdID);
        auto found = member.open.find(old_id);
        if (found == member.open.end()) throw FIX::IncorrectTagValue(Tag::OrigClOrdID);
        Order order = *found->second;
        order.id = message.getField(Tag::ClOrdID);
        if (replaces) read_terms(order, message);
        remove(found->second);
        FIX::Message report;
        report.setField(FIX::OrigClOrdID(old_id));
        send(order, replaces ? FIX::ExecType_REPLACED : FIX::ExecType_CANCELED, report);
        if (replaces) match(std::move(order));
    }

    static void read_terms(Order& order, const FIX::Message& message) {
        order.price = std::lround(FIX::DoubleConvertor::convert(message.getField(Tag::Price)) * TICKS);
        order.quantity = std::lround(FIX::DoubleConvertor::convert(message.getField(Tag::OrderQty)));
        if (order.leaves() <= 0) throw FIX::IncorrectTagValue(Tag::OrderQty);
    }

    Ladder& ladder(const std::string& symbol, bool buys) { return (buys ? bids : offers)[symbol]; }

    void match(Order order) {
        Ladder& opposite = ladder(order.symbol, !order.buys);
        while (order.leaves() && !opposite.empty() && opposite.begin()->first <= -order.rank()) {
            auto resting = opposite.begin()->second.begin();
            long quantity = std::min(order.leaves(), resting->leaves());
            fill(order, quantity, resting->price);
            fill(*resting, quantity, resting->price);
            if (!resting->leaves()) remove(resting);
        }
        if (!order.leaves()) return;
        Level& level = ladder(order.symbol, order.buys)[order.rank()];
        auto placed = level.insert(level.end(), std::move(order));
        placed->member->open[placed->id] = placed;
    }

    void remove(Level::iterator order) {
        Ladder& side = ladder(order->symbol, order->buys);
        auto level = side.find(order->rank());
        order->member->open.erase(order->id);
        level->second.erase(order);
        if (level->second.empty()) side.erase(level);
    }

    void fill(Order& order, long quantity, long price) {
        order.filled += quantity;
        order.turnover += quantity * price;
        FIX::Message report;
        report.setField(FIX::LastQty(quantity));
        report.setField(FIX::LastPx(price / TICKS));
        send(order, FIX::ExecType_TRADE, report);
    }

    void send(const Order& order, char event, FIX::Message&& report) { send(order, event, report); }

    void send(const Order& order, char event, FIX::Message& report) {
        bool cancelled = event == FIX::ExecType_CANCELED;
        char status = cancelled         ? FIX::OrdStatus_CANCELED
                      : !order.leaves() ? FIX::OrdStatus_FILLED
                      : order.filled    ? FIX::OrdStatus_PARTIALLY_FILLED
                                        : FIX::OrdStatus_NEW;
        report.getHeader().setField(FIX::MsgType(FIX::MsgType_ExecutionReport));
        report.setField(FIX::OrderID(std::to_string(order.number)));
        report.setField(FIX::ClOrdID(order.id));
        report.setField(FIX::ExecID(std::to_string(++executions)));
        report.setField(FIX::ExecType(event));
        report.setField(FIX::OrdStatus(status));
        report.setField(FIX::Symbol(order.symbol));
        report.setField(FIX::Side(order.buys ? FIX::Side_BUY : FIX::Side_SELL));
        report.setField(FIX::OrderQty(order.quantity));
        report.setField(FIX::Price(order.price / TICKS));
        report.setField(FIX::LeavesQty(cancelled ? 0 : order.leaves()));
        report.setField(FIX::CumQty(order.filled));
        report.setField(FIX::AvgPx(order.filled ? order.turnover / TICKS / order.filled : 0));
        report.setField(FIX::TransactTime());
        order.member->session->send(report);
    }
};

}  // namespace

int main(int count, char** arguments) {
    if (count != 2) {
        std::cerr << "usage: peer SETTINGS\n";
        return 2;
    }
    try {
        FIX::SessionSettings settings(arguments[1]);
        FIX::FileStoreFactory store(settings);
        Venue venue;
        FIX::SocketAcceptor(venue, store, settings).block();
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

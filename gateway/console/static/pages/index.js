// The pages, in the order of their tabs and keys.
//
// A page has a `name`, a `title`, and `create(parameters, status)`, which returns its `parts` and a `refresh(status)`
// that is called every second. With `onStandby` it is refreshed on a node that is not trading too. With `needs` it is
// there only if a market has one of those features. A broker gets only those that are `forBrokers`.

import api from "./api.js";
import auctions from "./auctions.js";
import defaults from "./defaults.js";
import desk from "./desk.js";
import endOfDay from "./end-of-day.js";
import health from "./health.js";
import incidents from "./incidents.js";
import margin from "./margin.js";
import market from "./market.js";
import messages from "./messages.js";
import payments from "./payments.js";
import pending from "./pending.js";
import positions from "./positions.js";
import prices from "./prices.js";
import quoting from "./quoting.js";
import sessions from "./sessions.js";
import trades from "./trades.js";
import venue from "./venue.js";

export const PAGES = [
  market,
  trades,
  pending,
  positions,
  margin,
  prices,
  endOfDay,
  payments,
  defaults,
  desk,
  auctions,
  quoting,
  incidents,
  sessions,
  messages,
  health,
  venue,
  api,
];

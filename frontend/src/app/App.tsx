import { useEffect, useState } from "preact/hooks";
import { Loaded } from "../components";
import { SessionContext } from "../lib/context";
import { useLive } from "../lib/events";
import { useApi } from "../lib/requests";
import { followLink } from "../lib/router";
import type { Session } from "../lib/types";
import { Shell } from "./Shell";
import { SignIn } from "./SignIn";

function SignedIn() {
  // A refused socket does not say why, and the reason may be a session that has ended.
  const session = useApi<Session>("session/", ["disconnected"]);
  return (
    <Loaded from={session}>
      {(current) => (
        <SessionContext.Provider value={current}>
          <Shell />
        </SessionContext.Provider>
      )}
    </Loaded>
  );
}

export function App() {
  // The server marks the page that it sends to a stranger, which saves a request that is sure to be refused.
  const [signedIn, setSignedIn] = useState(!document.body.hasAttribute("data-stranger"));
  useLive(["signed-out"], () => setSignedIn(false));
  useEffect(() => document.addEventListener("click", followLink), []);
  return signedIn ? <SignedIn /> : <SignIn onDone={() => setSignedIn(true)} />;
}

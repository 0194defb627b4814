import { Clock } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import { withQuery } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { words } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { LineLink } from "../../ui/links.tsx";
import { Badge, Sentence, type Status } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";

type Notice = ItemOf<"GET /notices">;

const STATES: Record<Notice["state"], Status> = {
  waiting: { tone: "plain", label: "Not sent yet", icon: Clock },
  lapsed: { tone: "plain", label: "Never sent" },
  sending: { tone: "info", label: "Sending", icon: Clock },
  delivered: { tone: "good", label: "Delivered" },
  failed: { tone: "bad", label: "Failed" },
};

export const recipientName = ({ isp }: { isp: string | null }) => (isp === null ? "NOC" : ispName(isp));

export const NOTICE_COLUMNS = {
  kind: {
    title: "Notice",
    kind: "short",
    cell: ({ kind, threshold, time }) => (
      <Detailed detail={moment(time)}>{kind === "threshold" ? `${threshold}% of limit` : words(kind)}</Detailed>
    ),
  },
  audience: { title: "To", cell: recipientName },
  line: {
    title: "Line",
    kind: "short",
    cell: ({ line, period }) => line && <LineLink line={line} period={period ?? undefined} />,
  },
  text: { title: "Message", kind: "prose", cell: ({ text }) => <Sentence text={text} /> },
  state: { title: "Delivery", kind: "short", cell: (notice) => <Delivery notice={notice} /> },
} satisfies Record<string, Column<Notice>>;

function Delivery({ notice: { state, delivered, digest } }: { notice: Notice }) {
  const when = delivered && moment(delivered);
  return (
    <Detailed
      detail={digest === null ? when : <a href={withQuery("/notices/deliveries", { digest })}>{when ?? "Details"}</a>}
    >
      <Badge {...STATES[state]} />
    </Detailed>
  );
}

import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { size } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Badge } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { RESTRICTED } from "./measures.tsx";

/**
 * The restrictions that took effect, which is all that an ISP may see of enforcement. Renders nothing if there are
 * none.
 */
export function Restrictions({ isp, line }: { isp?: string; line?: string }) {
  const [{ restrictions: before }] = useView();
  const restrictions = useResource("GET /restrictions", { query: { isp, line, before, limit: 10 } }, LIVE_MS);
  if (!restrictions.data?.items.length && !restrictions.problems) return null;
  return (
    <Card
      title="Restrictions"
      about="Applied to lines over a transfer limit. A restriction ends when enough capacity is ordered or the billing period ends."
    >
      <CursorTable
        label="Restrictions"
        cursor="restrictions"
        from={restrictions}
        rowKey={(row) => row.id}
        columns={[
          { title: "Line", cell: (row) => <LineLink line={row.line} period={row.period} /> },
          { title: "Usage", cell: (row) => `${size(row.used_bytes)} of ${size(row.limit_bytes)}` },
          { title: "Effect", cell: ({ shuts }) => (shuts ? "Port shut" : "Service limited") },
          { title: "From", kind: "short", cell: ({ applied }) => applied && moment(applied) },
          {
            title: "Ended",
            kind: "short",
            cell: ({ ended, until }) =>
              ended ? (
                moment(ended)
              ) : (
                <Detailed detail={`Until ${moment(until)} at the latest`}>
                  <Badge {...RESTRICTED} />
                </Detailed>
              ),
          },
        ]}
      />
    </Card>
  );
}

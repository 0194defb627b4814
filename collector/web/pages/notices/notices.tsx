import { Bell } from "lucide-preact";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispOptions, isStaff } from "../../data/session.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { Picker } from "../../ui/filters.tsx";
import { Empty } from "../../ui/states.tsx";
import { Restrictions } from "../enforcement/restrictions.tsx";
import { NOTICE_COLUMNS } from "./columns.tsx";
import { NoticesFrame } from "./frame.tsx";

/** The picker's value for the NOC. It contains a space, so it cannot collide with an ISP id. */
const NOC = "the NOC";

export function NoticesPage() {
  const [{ isp, noc, before }, change] = useView();
  const { kind, audience, line, text, state } = NOTICE_COLUMNS;
  const audiences = [{ value: "", label: "All recipients" }, { value: NOC, label: "To the NOC" }, ...ispOptions()];
  const choose = (to: string) => change({ isp: to === NOC ? null : to, noc: to === NOC || null });
  return (
    <NoticesFrame>
      {!isStaff() && <Restrictions />}
      <Card
        title="Latest notices"
        actions={
          isStaff() && <Picker label="Sent to" value={noc ? NOC : (isp ?? "")} options={audiences} onChange={choose} />
        }
      >
        <CursorTable
          label="Notices"
          from={useResource("GET /notices", { query: { isp, noc, before } }, LIVE_MS)}
          columns={[kind, isStaff() && audience, line, text, state]}
          rowKey={(notice) => notice.id}
          empty={
            <Empty icon={Bell} title="No notices">
              A notice is created when a line nears or passes its limit, an outage is restored, or a statement is
              closed.
            </Empty>
          }
        />
      </Card>
    </NoticesFrame>
  );
}

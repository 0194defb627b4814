import { Cable } from "lucide-preact";
import { isStaff } from "../../data/session.ts";
import { Empty } from "../../ui/states.tsx";

export function NoLines() {
  return (
    <Empty icon={Cable} title="No lines in service">
      {isStaff() ? (
        <>
          A line ties a port to an ISP and a speed. <a href="/devices/import">Import a file of lines</a>, or start from
          the <a href="/devices/unsold">ports that already carry traffic</a>.
        </>
      ) : (
        "Your lines appear here once the carrier has entered them."
      )}
    </Empty>
  );
}

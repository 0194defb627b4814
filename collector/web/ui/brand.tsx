export function Brand() {
  return (
    <div class="brand">
      <img src="/favicon.svg" width={26} height={26} alt="" />
      linemeter
    </div>
  );
}

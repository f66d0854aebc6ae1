import { cfgOption } from '../../syntax/cfg/predicate.js';
import type { Platform } from '../../toolchain/targets.js';

/** Targets that `rustup target add` can install, the most common first. A test compares each row with rustc. */
const TABLE = `
  triple                         os          family     arch         pointer_width  env     vendor   endian
  x86_64-unknown-linux-gnu       linux       unix       x86_64       64             gnu     unknown  little
  x86_64-pc-windows-msvc         windows     windows    x86_64       64             msvc    pc       little
  aarch64-apple-darwin           macos       unix       aarch64      64             -       apple    little
  wasm32-unknown-unknown         unknown     wasm       wasm32       32             -       unknown  little
  x86_64-unknown-freebsd         freebsd     unix       x86_64       64             -       unknown  little
  aarch64-linux-android          android     unix       aarch64      64             -       unknown  little
  aarch64-apple-ios              ios         unix       aarch64      64             -       apple    little
  aarch64-unknown-linux-gnu      linux       unix       aarch64      64             gnu     unknown  little
  i686-unknown-linux-gnu         linux       unix       x86          32             gnu     unknown  little
  x86_64-unknown-linux-musl      linux       unix       x86_64       64             musl    unknown  little
  x86_64-apple-darwin            macos       unix       x86_64       64             -       apple    little
  x86_64-pc-windows-gnu          windows     windows    x86_64       64             gnu     pc       little
  i686-pc-windows-msvc           windows     windows    x86          32             msvc    pc       little
  aarch64-pc-windows-msvc        windows     windows    aarch64      64             msvc    pc       little
  wasm32-wasip1                  wasi        wasm       wasm32       32             p1      unknown  little
  wasm32-wasip2                  wasi        wasm       wasm32       32             p2      unknown  little
  wasm32-unknown-emscripten      emscripten  unix,wasm  wasm32       32             -       unknown  little
  x86_64-unknown-netbsd          netbsd      unix       x86_64       64             -       unknown  little
  x86_64-unknown-illumos         illumos     unix       x86_64       64             -       unknown  little
  x86_64-pc-solaris              solaris     unix       x86_64       64             -       pc       little
  x86_64-unknown-redox           redox       unix       x86_64       64             relibc  unknown  little
  x86_64-unknown-fuchsia         fuchsia     unix       x86_64       64             -       unknown  little
  armv7-unknown-linux-gnueabihf  linux       unix       arm          32             gnu     unknown  little
  riscv64gc-unknown-linux-gnu    linux       unix       riscv64      64             gnu     unknown  little
  powerpc64-unknown-linux-gnu    linux       unix       powerpc64    64             gnu     unknown  big
  s390x-unknown-linux-gnu        linux       unix       s390x        64             gnu     unknown  big
  loongarch64-unknown-linux-gnu  linux       unix       loongarch64  64             gnu     unknown  little
  thumbv7em-none-eabihf          none        -          arm          32             -       unknown  little
  x86_64-unknown-uefi            uefi        -          x86_64       64             -       unknown  little
`;

const [[, ...COLUMNS] = [], ...ROWS] = TABLE.trim()
  .split('\n')
  .map((line) => line.trim().split(/ +/));

/** The names of the options that the table decides. */
export const PLATFORM_OPTIONS = new Set(['unix', 'windows', 'target', ...COLUMNS.map((column) => `target_${column}`)]);

export const KNOWN_PLATFORMS: readonly Platform[] = ROWS.map(([triple = '', ...cells]) => {
  const options = COLUMNS.flatMap((column, index) => {
    const values = (cells[index] ?? '').replace(/^-$/, '').split(',');
    if (column !== 'family') return values.map((value) => cfgOption(`target_${column}`, value));
    const families = values.filter(Boolean);
    return [...families.map((one) => cfgOption('target_family', one)), ...families.filter((one) => one !== 'wasm')];
  });
  return { triple, options: new Set([...options, cfgOption('target', triple)]) };
});

library ieee;
use ieee.std_logic_1164.all;

-- With these, the bench need not know whether a port is made of std_logic, of bits or of booleans.
package stpdp05_taps is
  function level(value : std_ulogic) return std_ulogic;
  function level(value : bit) return std_ulogic;
  function level(value : boolean) return std_ulogic;
  function level(value : integer; index : natural) return std_ulogic;
  procedure drive(signal target : out std_ulogic; value : std_ulogic);
  procedure drive(signal target : out bit; value : std_ulogic);
  procedure drive(signal target : out boolean; value : std_ulogic);
  function levels(digits : string) return std_ulogic_vector;
  function number(value : std_ulogic_vector) return integer;
end package;

library ieee;
use ieee.numeric_std.all;

package body stpdp05_taps is
  function level(value : std_ulogic) return std_ulogic is
  begin
    return value;
  end function;

  function level(value : bit) return std_ulogic is
  begin
    return to_stdulogic(value);
  end function;

  function level(value : boolean) return std_ulogic is
  begin
    return level(bit'val(boolean'pos(value)));
  end function;

  function level(value : integer; index : natural) return std_ulogic is
    constant bits : signed(31 downto 0) := to_signed(value, 32);
  begin
    return bits(index);
  end function;

  procedure drive(signal target : out std_ulogic; value : std_ulogic) is
  begin
    target <= value;
  end procedure;

  procedure drive(signal target : out bit; value : std_ulogic) is
  begin
    target <= to_bit(value);
  end procedure;

  procedure drive(signal target : out boolean; value : std_ulogic) is
  begin
    target <= value = '1';
  end procedure;

  function levels(digits : string) return std_ulogic_vector is
    variable result : std_ulogic_vector(digits'length - 1 downto 0);
  begin
    for index in result'range loop
      result(index) := level(digits(digits'right - index) = '1');
    end loop;
    return result;
  end function;

  function number(value : std_ulogic_vector) return integer is
  begin
    return to_integer(signed(value));
  end function;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

-- It does what stpdp05_recorder.v does, and writes the same records.
entity stpdp05_recorder is
  generic (SAMPLES_FD, ORDERS_FD : natural; TICK : time);
  port (wires : in std_ulogic_vector);
end entity;

architecture simulation of stpdp05_recorder is
  type words is file of integer;
  file samples : words open write_mode is "/dev/fd/" & integer'image(SAMPLES_FD);
  file orders : text open read_mode is "/dev/fd/" & integer'image(ORDERS_FD);

  -- An integer is signed, so its top bit weighs less than nothing.
  function weight(index : natural) return integer is
  begin
    if index = 31 then
      return -2147483647 - 1;
    end if;
    return 2 ** index;
  end function;

  procedure write_record is
    constant TWO_TO_31 : time := 2147483648 ps;
    constant halves : natural := now / TWO_TO_31;
    variable levels, unknown : integer;
  begin
    write(samples, (now - halves * TWO_TO_31) / 1 ps + halves mod 2 * weight(31));
    write(samples, halves / 2);
    for word in 0 to wires'high / 32 loop
      levels  := 0;
      unknown := 0;
      for index in 32 * word to minimum(32 * word + 31, wires'high) loop
        case to_x01z(wires(index)) is
          when '0' => null;
          when '1' => levels := levels + weight(index mod 32);
          when 'Z' => unknown := unknown + weight(index mod 32);
          when 'X' =>
            levels  := levels + weight(index mod 32);
            unknown := unknown + weight(index mod 32);
        end case;
      end loop;
      write(samples, levels);
      write(samples, unknown);
    end loop;
  end procedure;
begin
  process (wires)
  begin
    write_record;
  end process;

  process
    variable order : line;
    variable limit : time;
  begin
    while not endfile(orders) loop
      readline(orders, order);
      limit := time'value(order.all & " ps");
      while now < limit loop
        wait for minimum(limit - now, TICK);
        write_record;
        flush(samples);
      end loop;
    end loop;
    std.env.finish;
  end process;
end architecture;

-- The controller of styles.v, with defaults first.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity styles is
  generic (BUG : integer := 0);
  port (
    clk, load        : in  std_logic;
    data             : in  std_logic_vector(15 downto 0);
    sh_cp, ds, st_cp : out std_logic := '0';
    blnk             : out std_logic := '1';
    gpio             : out std_logic_vector(3 downto 0)
  );
end;

architecture rtl of styles is
  signal step : integer range 0 to 47 := 40;
begin
  process (clk) begin
    if rising_edge(clk) then
      step  <= (step + 1) mod 48;
      sh_cp <= '0';
      st_cp <= '0';
      blnk  <= '1';
      if step < 32 and step mod 2 = 1 then sh_cp <= '1'; end if;
      if step < 32 and (step mod 2 = 1) = (BUG = 1) then ds <= data(15 - step / 2); end if;
      if step = 33 then st_cp <= load; end if;
      if step = 35 or (step > 35 and step < 39 and BUG /= 2) then blnk <= '0'; end if;
    end if;
  end process;
  gpio <= blnk & st_cp & ds & sh_cp;
end;

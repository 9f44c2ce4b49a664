library ieee;
use ieee.std_logic_1164.all;

-- Sends `picture` to one STP16DP05, over and over, from a 50 MHz clock.
entity controller is
  generic (
    PLANTED_BUG : boolean := false  -- true: LE rises together with the last clock
  );
  port (
    clk      : in  std_logic;
    picture  : in  std_logic_vector(15 downto 0);
    led_clk  : out std_logic := '0';
    led_sdi  : out std_logic := '0';
    led_le   : out std_logic := '0';
    led_oe_n : out std_logic := '1'
  );
end entity;

architecture rtl of controller is
  -- Two steps for each bit, then LE, then a rest.
  signal step : natural range 0 to 35 := 34;
  signal bits : std_logic_vector(15 downto 0) := (others => '0');
begin
  process (clk)
  begin
    if rising_edge(clk) then
      step    <= (step + 1) mod 36;
      led_clk <= '1' when step < 32 and step mod 2 = 1 else '0';
      led_le  <= '1' when step = 32 or (PLANTED_BUG and step = 31) else '0';

      if step = 35 then
        bits <= picture;
      elsif step < 32 and step mod 2 = 0 then
        led_sdi <= bits(15);
        bits    <= bits(14 downto 0) & '0';
      elsif step = 33 then
        led_oe_n <= '0';
      end if;
    end if;
  end process;
end architecture;

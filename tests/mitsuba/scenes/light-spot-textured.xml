<!-- A spot light with a texture, under an uneven scale. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <emitter type="spot">
    <texture name="texture" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
    <float name="cutoff_angle" value="25"/>
    <rgb name="intensity" value="16, 14, 12"/>
    <transform name="to_world">
      <scale value="1.6, 1, 1"/>
      <lookat origin="-0.2, 1.6, 1.5" target="-0.1, 0.6, -0.6" up="0.3, 1, 0"/>
    </transform>
  </emitter>
</scene>

<!-- A projector under an uneven scale. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <emitter type="projector">
    <texture name="irradiance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
    <float name="fov" value="50"/>
    <float name="scale" value="4"/>
    <transform name="to_world">
      <scale value="1.5, 1, 1.3"/>
      <lookat origin="-0.2, 1.6, 1.5" target="-0.1, 0.6, -0.6" up="0.3, 1, 0"/>
    </transform>
  </emitter>
</scene>

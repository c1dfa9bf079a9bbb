<!-- A turned grid of densities, which goes on to the box around it, and a smaller one of albedos that repeats. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="cube">
    <transform name="to_world">
      <scale value="0.7"/>
      <translate value="0, 0.75, 0"/>
    </transform>
    <bsdf type="null"/>
    <medium name="interior" type="heterogeneous">
      <volume name="sigma_t" type="gridvolume">
        <string name="filename" value="parts/smoke.vol"/>
        <boolean name="use_grid_bbox" value="true"/>
        <transform name="to_world">
          <scale value="0.45"/>
          <rotate z="1" angle="25"/>
          <translate value="0, 0.75, 0"/>
        </transform>
      </volume>
      <volume name="albedo" type="gridvolume">
        <string name="filename" value="parts/tint.vol"/>
        <string name="filter_type" value="nearest"/>
        <string name="wrap_mode" value="repeat"/>
        <transform name="to_world">
          <scale value="0.8"/>
        </transform>
      </volume>
      <float name="scale" value="4"/>
    </medium>
  </shape>
</scene>

<!-- Parallel light from a textured rectangle and from a flipped disk. Only light tracing finds it in Mitsuba. -->
<scene version="3.0.0">
  <default name="integrator" value="ptracer"/>
  <default name="sampler" value="independent"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.6, 0.4, 1"/>
      <lookat origin="-0.2, 2.3, 1" target="-0.1, 0.6, -0.8" up="0.3, 1, 0"/>
    </transform>
    <emitter type="directionalarea">
      <texture name="radiance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
      </texture>
    </emitter>
  </shape>
  <shape type="disk">
    <boolean name="flip_normals" value="true"/>
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-90"/>
      <translate value="0.3, 2.5, 0"/>
    </transform>
    <emitter type="directionalarea">
      <rgb name="radiance" value="0.2, 0.4, 0.8"/>
    </emitter>
  </shape>
</scene>

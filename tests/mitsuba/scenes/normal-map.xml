<!-- Tilted normals on each kind of shape, lit from the side. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.3, 0.5, 1"/>
      <lookat origin="0.95, 1.5, 1.2" target="-0.2, 0.5, -0.2" up="0, 1, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="12, 12, 12"/>
    </emitter>
  </shape>
  <bsdf id="subject" type="normalmap">
    <texture name="normalmap" type="bitmap">
      <string name="filename" value="parts/normals.png"/>
      <boolean name="raw" value="true"/>
    </texture>
    <boolean name="flip_invalid_normals" value="false"/>
    <boolean name="use_shadowing_function" value="false"/>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.8, 0.8, 0.8"/>
    </bsdf>
  </bsdf>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="-20"/>
      <translate value="-0.42, 0.42, -0.2"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="obj">
    <string name="filename" value="parts/square.obj"/>
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="-20"/>
      <translate value="0.42, 0.42, -0.2"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="ply">
    <string name="filename" value="parts/square.ply"/>
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="-20"/>
      <translate value="-0.42, 1.15, -0.2"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="sphere">
    <point name="center" value="0.42, 1.15, -0.4"/>
    <float name="radius" value="0.36"/>
    <ref id="subject"/>
  </shape>
</scene>

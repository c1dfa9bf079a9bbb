<!-- Normals that are found after an uneven scale, and negative radii. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="obj">
    <string name="filename" value="parts/roof.obj"/>
    <transform name="to_world">
      <scale value="0.45, 0.4, 1"/>
      <rotate z="1" angle="90"/>
      <scale x="-1"/>
      <translate value="-0.4, 0.5, -0.6"/>
    </transform>
    <boolean name="flip_normals" value="true"/>
  </shape>
  <shape type="sphere">
    <point name="center" value="0.5, 0.4, 0"/>
    <float name="radius" value="-0.35"/>
    <boolean name="flip_normals" value="true"/>
    <bsdf type="diffuse">
      <texture name="reflectance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
      </texture>
    </bsdf>
  </shape>
  <shape type="cylinder">
    <point name="p0" value="-0.8, 1.2, -0.3"/>
    <point name="p1" value="0.8, 1.2, -0.3"/>
    <float name="radius" value="-0.2"/>
    <bsdf type="diffuse">
      <texture name="reflectance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
      </texture>
    </bsdf>
  </shape>
</scene>
